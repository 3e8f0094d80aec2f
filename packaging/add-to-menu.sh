#!/bin/sh
# Adds this bundle, where it stands, to the desktop's menu.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
  grep -v -e '^Exec=' -e '^Icon=' "$here/openbell.desktop"
  printf 'Exec="%s/openbell" %%f\nIcon=%s/openbell.png\n' "$here" "$here"
} >"$menu/openbell.desktop"
echo "Added $menu/openbell.desktop"

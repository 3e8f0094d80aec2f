import sys

import pytest
from PySide6.QtGui import QKeySequence

from console.system import keys
from console.system.keys import system


@pytest.mark.parametrize(
    ("platform", "desktop", "name"),
    [
        ("darwin", "KDE", "macOS"),
        ("win32", "", "Windows"),
        ("linux", "ubuntu:GNOME", "GNOME"),
        ("linux", "X-Cinnamon", "GNOME"),
        ("linux", "KDE", "KDE"),
        ("linux", "XFCE", "Xfce"),
        ("linux", "sway", ""),
    ],
)
def test_the_system_is_recognised(monkeypatch, platform, desktop, name):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        patch.setenv("XDG_CURRENT_DESKTOP", desktop)
        assert system() == name


def test_the_table_spells_keys_as_qt_does():
    listed = {*keys.STAND_INS.values(), *(key for taken in keys.RESERVED.values() for key in taken)}
    assert {key for key in listed if QKeySequence(key).toString() != key} == set()


def test_words_name_the_keys_of_the_system(monkeypatch):
    words = "Hedge (Ctrl+H, H), slow down with Ctrl+F5, Ctrl-click, or press Alt+8 or Ctrl+Shift+F9."
    assert keys.shown(words) == words
    monkeypatch.setattr(keys, "system", lambda: "macOS")
    there = "Hedge (Control+H, H), slow down with Cmd+Shift+F5, Cmd-click, or press Option+8 or Cmd+Shift+F9."
    assert keys.shown(words) == keys.shown(there) == there

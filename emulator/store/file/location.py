"""This module names a file as SQLite takes it, and tells whether the file is across a network."""

import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path, PurePath, PureWindowsPath
from urllib.parse import quote

_NETWORK_TYPES = {
    "9p", "afpfs", "afs", "beegfs", "ceph", "cifs", "coda", "davfs", "gcsfuse", "gfs2", "glusterfs", "gpfs",
    "gvfsd-fuse", "lustre", "ncpfs", "nfs", "nfs4", "ocfs2", "prl_fs", "rclone", "s3fs", "smb3", "smbfs", "sshfs",
    "vboxsf", "virtiofs", "vmhgfs-fuse", "webdav",
    "fusefs", "macfuse", "osxfuse",  # macOS and BSD list sshfs, and every other FUSE drive, by one of these.
}  # fmt: skip
_DRIVE_REMOTE = 4  # From GetDriveTypeW.


def _spelled(path: PurePath) -> str:
    """Spell a path with forward slashes, and without Windows' prefix for a long name."""
    text = path.as_posix()
    return re.sub(r"^//\?/", "", re.sub(r"^//\?/UNC/", "//", text)) if isinstance(path, PureWindowsPath) else text


def uri(path: PurePath, options: str) -> str:
    """Make an absolute path's URI. SQLite refuses a host, so a server's name goes in the path: file:////server/…"""
    text = _spelled(path)
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), safe='/:')}?{options}"


def readable(name: object) -> str:
    """Return a file's name, or text with one in it, with a mark for each byte that is not UTF-8."""
    return re.sub("[\ud800-\udfff]", "\ufffd", str(name))


def is_on_a_network(path: PurePath) -> bool:
    """Say whether a resolved path is across a network. Return False if the system does not tell."""
    if isinstance(path, PureWindowsPath):
        return _spelled(path).startswith("//") or _is_a_mapped_drive(path.anchor)
    mounts = {point: kind for point, kind in _mounts() if path.is_relative_to(point)}
    return bool(mounts) and mounts[max(mounts, key=len)].removeprefix("fuse.") in _NETWORK_TYPES


def _is_a_mapped_drive(root: str) -> bool:
    mapped = False
    if sys.platform == "win32":
        import ctypes

        mapped = ctypes.windll.kernel32.GetDriveTypeW(root) == _DRIVE_REMOTE
    return mapped


def _mounts() -> list[tuple[str, str]]:
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "linux":
            return linux_mounts(os.fsdecode(Path("/proc/self/mounts").read_bytes()))
        return bsd_mounts(
            os.fsdecode(subprocess.run(["/sbin/mount"], capture_output=True, check=True, timeout=2).stdout)
        )
    return []


def linux_mounts(text: str) -> list[tuple[str, str]]:
    """Read each mount point, and its type of file system, from Linux's list."""
    found = re.findall(r"^[^ ]+ ([^ ]+) ([^ ]+) ", text, re.MULTILINE)
    return [(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), point), kind) for point, kind in found]


def bsd_mounts(text: str) -> list[tuple[str, str]]:
    """Read each mount point, and its type of file system, from what macOS's `mount` prints."""
    return re.findall(r" on (/.*) \((\w+)[^(]*\)$", text, re.MULTILINE)

"""A child process is started so that neither it nor its own children outlive this program, however that ends."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

_PIPE = subprocess.PIPE


def _piped(arguments: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """The pipes carry UTF-8. Left to itself, a Python child on Windows would read and write them in a code page."""
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    return subprocess.Popen(arguments, 0, stdin=_PIPE, stdout=_PIPE, stderr=_PIPE, env=environment, **options)


if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    _KILL_ON_CLOSE, _EXTENDED_LIMITS, _TO_ASSIGN, _SUSPENDED = 0x2000, 9, 0x0100 | 0x0001 | 0x0800, 0x4

    class _Limits(ctypes.Structure):
        """This is Windows's JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags are used."""

        _fields_ = (
            ("times", ctypes.c_int64 * 2), ("flags", wintypes.DWORD), ("working_set", ctypes.c_size_t * 2),
            ("processes", wintypes.DWORD), ("affinity", ctypes.c_size_t), ("classes", wintypes.DWORD * 2),
            ("io", ctypes.c_uint64 * 6), ("memory", ctypes.c_size_t * 4),
        )  # fmt: skip

    def start(arguments: Sequence[str]) -> tuple["subprocess.Popen[bytes]", Callable[[], None]]:
        """Return the process, and a function that kills it. Windows ends its job when the job's last handle closes."""
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = wintypes.HANDLE
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP | _SUSPENDED
        process = _piped(arguments, creationflags=flags)
        job, limits = wintypes.HANDLE(kernel.CreateJobObjectW(None, None)), _Limits(flags=_KILL_ON_CLOSE)
        handle = wintypes.HANDLE(kernel.OpenProcess(_TO_ASSIGN, False, process.pid))

        def kill() -> None:
            kernel.CloseHandle(job)
            process.kill()

        try:
            limited = kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits))
            if not (limited and kernel.AssignProcessToJobObject(job, handle)):
                raise ctypes.WinError(ctypes.get_last_error())
            ctypes.WinDLL("ntdll").NtResumeProcess(handle)  # Only now, so that its own children are in the job too.
        except BaseException:
            kill()
            process.communicate()
            raise
        finally:
            kernel.CloseHandle(handle)
        return process, kill

else:
    # It reads the group's number, and then waits for the end of its input, which comes when this program ends.
    _WARDEN = ("/bin/sh", "-c", 'read group && { read _; kill -s KILL -- "-$group"; }')

    def start(arguments: Sequence[str]) -> tuple["subprocess.Popen[bytes]", Callable[[], None]]:
        """Return the process, and a function that kills it. A warden kills its process group if this program dies."""
        nowhere = subprocess.DEVNULL
        warden = subprocess.Popen(_WARDEN, 0, stdin=_PIPE, stdout=nowhere, stderr=nowhere, start_new_session=True)
        assert warden.stdin is not None
        try:
            process = _piped(arguments, start_new_session=True)
        except BaseException:
            warden.communicate()
            raise
        warden.stdin.write(b"%d\n" % process.pid)

        def kill() -> None:
            with suppress(ProcessLookupError, PermissionError):  # macOS says the second of a group that has exited.
                os.killpg(process.pid, signal.SIGKILL)
            warden.kill()
            warden.communicate()

        return process, kill

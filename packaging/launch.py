"""Start Openbell, or run its tests, from a checkout on a machine that has only Python.

    python3 packaging/launch.py [ARGS]      the same as `openbell [ARGS]`
    python3 packaging/launch.py test [ARGS] the same as `pytest [ARGS]`
    python3 packaging/launch.py bundle      build the desktop bundle, in `dist`
    python3 packaging/launch.py setup       only install, the development tools included

Everything goes into `.venv` in the checkout, so a system Python that refuses `pip install` is no obstacle.
"""

import ctypes.util
import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
MODULE = ("-P", "-m")
"""These options run a module without importing from the current folder, where the user may have a `signal.py`."""

# The system libraries that Qt's wheels do not carry, and the Debian packages that do.
QT_LIBRARIES = {
    "EGL": "libegl1",
    "GL": "libgl1",
    "glib-2.0": "libglib2.0-0",
    "dbus-1": "libdbus-1-3",
    "fontconfig": "libfontconfig1",
    "xkbcommon-x11": "libxkbcommon-x11-0",
    "X11-xcb": "libx11-xcb1",
    "xcb-cursor": "libxcb-cursor0",
    "xcb-icccm": "libxcb-icccm4",
    "xcb-keysyms": "libxcb-keysyms1",
    "xcb-randr": "libxcb-randr0",
    "xcb-shape": "libxcb-shape0",
    "xcb-xfixes": "libxcb-xfixes0",
}


def say(message: str) -> None:
    print(f"openbell: {message}", file=sys.stderr, flush=True)


def succeeds(*command: object, quiet: bool = False) -> bool:
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return (
            subprocess.run([str(word) for word in command], stdout=output, stderr=output, check=False).returncode == 0
        )
    except OSError:
        return False


def apt_install(packages: list[str]) -> bool:
    """Only root installs system packages. Anyone else is told the command."""
    if shutil.which("apt-get") and os.geteuid() == 0:
        say(f"installing {' '.join(packages)}")
        os.environ.setdefault("DEBIAN_FRONTEND", "noninteractive")
        succeeds("apt-get", "update", "-qq", quiet=True)
        if succeeds("apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages, quiet=True):
            return True
    say(f"system packages are missing. On Debian and Ubuntu: sudo apt install {' '.join(packages)}")
    return False


def install_system_packages(*, for_tests: bool) -> None:
    missing = [package for name, package in QT_LIBRARIES.items() if not ctypes.util.find_library(name)]
    if not any(Path("/usr/share/fonts").glob("*/*")):
        missing.append("fonts-dejavu-core")
    if for_tests:  # One test drives the program from outside, and skips without these.
        missing += [program.lower() for program in ("Xvfb", "xdotool") if not shutil.which(program)]
    if missing:
        apt_install(missing)


def installer() -> list[object]:
    """Return the start of a command that installs into the environment, which is made first if need be."""
    # Debian's Python comes without `ensurepip`, but an environment can be filled by a pip that is outside it.
    if not PYTHON.exists() and not succeeds(sys.executable, *MODULE, "venv", ENVIRONMENT, quiet=True):
        succeeds(sys.executable, *MODULE, "venv", "--without-pip", ENVIRONMENT)
    pips: tuple[list[object], ...] = ([PYTHON, *MODULE, "pip"], [sys.executable, *MODULE, "pip", "--python", PYTHON])
    for pip in pips:
        if succeeds(*pip, "--version", quiet=True):
            return [*pip, "install", "--quiet", "--disable-pip-version-check"]
    if (
        sys.platform == "linux"
        and apt_install(["python3-venv"])
        and succeeds(sys.executable, *MODULE, "venv", ENVIRONMENT)
    ):
        return [*pips[0], "install", "--quiet"]
    sys.exit("openbell: this Python has neither pip nor ensurepip")


def install(extra: str) -> None:
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extra}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    say(f"setting up {ENVIRONMENT} (once; it takes a minute or two)")
    if not succeeds(*installer(), "--editable", f"{ROOT}{extra}"):
        sys.exit("openbell: the installation failed; pip's message is above")
    stamp.write_text(wanted)


def wait_for(command: list[str]) -> int:
    """Run Openbell to its end. It gets Ctrl-C too and stops in order, which `subprocess` would cut short."""
    for name in ("SIGINT", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: None)
    return subprocess.call(command)


def main(args: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file runs before anything has checked)
        sys.exit(f"openbell: it needs Python 3.11 or later, and this is {sys.version.split()[0]}")
    task = args[0] if args else ""
    install({"test": "[dev]", "setup": "[dev]", "bundle": "[bundle]"}.get(task, ""))
    if sys.platform == "linux" and task not in (
        "run",
        "events",
        "chain",
        "report",
        "tune",
        "export",
        "recover",
        "schema",
    ):
        install_system_packages(for_tests=task in ("test", "setup"))
    if task == "setup":
        return 0
    if task == "bundle":
        if sys.platform == "linux" and not shutil.which("objdump"):
            apt_install(["binutils"])
        return subprocess.call([PYTHON, ROOT / "packaging" / "bundle.py"])
    if task == "test":
        # Many tests start the program, which is slow where Python is told not to keep what it compiles.
        succeeds(PYTHON, *MODULE, "compileall", "-q", ROOT / "console", ROOT / "emulator")
        parallel = ("-n", "auto", "--maxprocesses", "4", "--dist", "worksteal")
        return subprocess.call([PYTHON, *MODULE, "pytest", "-q", *parallel, *args[1:]], cwd=ROOT)
    command = [str(PYTHON), *MODULE, "console", *args]
    if os.name != "nt":
        os.execv(PYTHON, command)  # Signals then reach the program itself.
    return wait_for(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

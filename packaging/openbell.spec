# PyInstaller's recipe for the bundle. `bundle.py` runs it, having drawn the icon.
import os
import sys
from pathlib import Path

ROOT = Path(SPECPATH).parent
ICON = [str(path) for path in (ROOT / "build").glob("openbell.ic*")] or None
# PyInstaller's hooks obey these.
os.environ.update(QT_API="pyside6", PYQTGRAPH_QT_LIB="PySide6")

analysis = Analysis(
    [str(ROOT / "console" / "__main__.py")],
    pathex=[str(ROOT), str(ROOT / "packaging" / "src")],
    datas=[
        (str(ROOT / "resources"), "emulator/_resources"),
        *((str(ROOT / "docs" / part), f"emulator/_resources/docs/{part}") for part in ("guide", "reference")),
    ],
    hiddenimports=["PySide6.QtSvg", "openbell.bot", "tzdata"],
    excludes=[
        *("console.testing", "pytest", "_pytest", "hypothesis", "mypy", "tkinter", "pip", "setuptools"),
        *("PyQt5", "PyQt6", "PySide2"),
    ],
)
# Qt's GTK theme would bring a copy of GTK that clashes with the desktop's own.
GTK = ("libqgtk3", "libgtk", "libgdk", "libatk", "libatspi", "libcairo", "libpango", "libepoxy")
analysis.binaries = [entry for entry in analysis.binaries if not Path(entry[0]).name.startswith(GTK)]
(ROOT / "build" / "binaries.txt").write_text("\n".join(source for _, source, kind in analysis.binaries if kind != "SYMLINK"), "utf-8")
modules = PYZ(analysis.pure)


def program(name, console):
    return EXE(modules, analysis.scripts, [], exclude_binaries=True, name=name, console=console, icon=ICON)


# Windows and macOS tell programs with a terminal from programs without, so there is one of each.
programs = [program("openbell", True)]
if sys.platform in ("win32", "darwin"):
    programs.append(program("openbell-desk", False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="openbell")
if sys.platform == "darwin":
    BUNDLE(programs[1], analysis.binaries, analysis.datas, name="Openbell.app", icon=ICON[0])

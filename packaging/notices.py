"""A bundle comes with the licences of everything that it carries beside Openbell itself."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib.metadata import Distribution, distribution
from pathlib import Path

from packaging.requirements import Requirement

_LICENCE_FILE = re.compile(r"(?i)licen[cs]e|copying|notice")
_QT = """Qt and PySide6 are used under the GNU Lesser General Public License, version 3
(https://www.gnu.org/licenses/lgpl-3.0.txt). They are shared libraries in this folder, and may be replaced by others of
the same version. Their source is at https://code.qt.io, and the licences of the code inside Qt are listed at
https://doc.qt.io/qt-6/licenses-used-in-qt.html."""


def _dependencies(name: str, found: dict[str, Distribution]) -> dict[str, Distribution]:
    for requirement in map(Requirement, distribution(name).requires or ()):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            needed = distribution(requirement.name)
            if needed.name not in found:
                found[needed.name] = needed
                _dependencies(needed.name, found)
    return found


def _of_package(package: Distribution) -> str:
    fields = ("License-Expression", "License", "Classifier")
    stated = [
        value
        for field in fields
        for value in package.metadata.get_all(field, [])
        if field != "Classifier" or "License" in value
    ]
    files = [
        Path(str(file.locate()))
        for file in package.files or ()
        if ".dist-info" in str(file) and _LICENCE_FILE.search(str(file))
    ]
    return "\n\n".join([*stated[:1], *(file.read_text("utf-8", "replace") for file in files)])


def _of_the_system(libraries: list[str]) -> Iterator[tuple[str, str]]:
    """Name the libraries copied from the building machine. On Debian, give each one's package and licence."""
    yield "Libraries from the system that built this bundle", "\n".join(sorted(Path(each).name for each in libraries))
    if libraries and shutil.which("dpkg"):
        patterns = [f"*/{Path(each).name}" for each in libraries]
        owners = subprocess.run(["dpkg", "-S", *patterns], capture_output=True, text=True, check=False).stdout
        for package in sorted({line.partition(":")[0] for line in owners.splitlines()}):
            if (file := Path("/usr/share/doc", package, "copyright")).exists():
                yield package, file.read_text("utf-8", "replace")
    for name in ("LGPL-3", "GPL-3", "LGPL-2.1", "Apache-2.0"):
        if (file := Path("/usr/share/common-licenses", name)).exists():
            yield name, file.read_text("utf-8")


def text(binaries: Path) -> str:
    """`binaries` lists where each of the bundle's shared libraries came from."""
    python = [folder / "LICENSE.txt" for folder in (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))]
    stated = next(
        (file.read_text("utf-8") for file in python if file.exists()), "https://docs.python.org/3/license.html"
    )
    packages = _dependencies("openbell", {"pyinstaller": distribution("pyinstaller")})
    foreign = [
        each
        for each in binaries.read_text("utf-8").splitlines()
        if not each.startswith(sys.prefix) and ".cpython" not in each
    ]
    sections = [
        (f"Python {sys.version.split()[0]}", stated),
        ("Qt", _QT),
        *((f"{name} {package.version}", _of_package(package)) for name, package in sorted(packages.items())),
        *_of_the_system(foreign),
    ]
    return "\n\n".join(f"{'=' * 78}\n{title}\n{'=' * 78}\n{body.strip()}" for title, body in sections) + "\n"

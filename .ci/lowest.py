"""Install the lowest versions that pyproject.toml allows, in `.venv/lowest`, and start Openbell on them."""

import os
import re
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv" / "lowest"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def pin(requirement: str) -> str:
    wanted, semicolon, marker = requirement.partition(";")
    found = re.fullmatch(r"([\w.\[\]-]+).*?[>~=]=\s*([\w.]+).*", wanted.strip())
    if found is None:
        sys.exit(f"pyproject.toml gives no lower bound for {requirement}")
    return f"{found[1]}=={found[2]}{semicolon}{marker}"


def pins() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [pin(each) for each in project["dependencies"]]


def install(wanted: list[str]) -> None:
    """With a pip from outside, and nothing compiled, since each would cost more than the check itself."""
    stamp = ENVIRONMENT / "installed"
    if stamp.exists() and stamp.read_text().splitlines() == wanted:
        return
    venv.create(ENVIRONMENT, clear=True, symlinks=os.name != "nt")
    pip = [sys.executable, "-m", "pip", "--python", str(PYTHON), "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--no-compile", *wanted]):
        sys.exit("The lowest versions cannot be installed. Each lower bound must be a release.")
    stamp.write_text("\n".join(wanted))


def main() -> None:
    install(wanted := pins())
    with TemporaryDirectory() as home:
        settings = {"OPENBELL_HOME": home, "QT_QPA_PLATFORM": "offscreen", "PYTHONPATH": str(ROOT)}
        settings["PYTHONTZPATH"] = ""  # As on Windows, the time zones must come from the tzdata package.
        if subprocess.call([PYTHON, ROOT / ".ci" / "start_up.py"], cwd=home, env=os.environ | settings):
            sys.exit(f"Openbell does not work on the lowest versions: {' '.join(wanted)}")
    print("Openbell starts on the lowest versions.")


if __name__ == "__main__":
    main()

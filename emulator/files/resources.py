"""The files that ship with the program: markets, drills, themes and the manual."""

from pathlib import Path


def resource(name: str) -> Path:
    """Find a shipped file. It is beside the packages in a checkout, and inside this one in a wheel."""
    package = Path(__file__).resolve().parents[1]
    in_checkout = package.parent / "resources" / name
    return (
        in_checkout if in_checkout.exists() and not (package / "_resources").exists() else package / "_resources" / name
    )

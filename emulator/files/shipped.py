"""The shipped markets and drills can be played in an earlier edition, exactly as the release that had it played them.

A file that has changed in more than its `edition` keeps its older text under the same name, in a folder `edition-N`
beside it. Without such a twin, the one file serves every edition.
"""

from pathlib import Path

from emulator.files.resources import resource
from emulator.model.editions import NEWEST

FIRST_DEMO = "demo-0.1.0"
BINS = {20: "bin-20", 50: "bin-50", 200: "bin"}
"""The shipped bins are listed by their number of classes."""
MARKETS = ("demo", FIRST_DEMO, *BINS.values())


def in_edition(path: Path, edition: int | None) -> Path:
    """Return the file that holds a shipped file's text for this edition. A twin serves the editions before it too."""
    twins = (path.parent / f"edition-{number}" / path.name for number in range(edition or NEWEST, NEWEST))
    return next((twin for twin in twins if twin.is_file()), path)


def market(name: str, edition: int | None) -> Path:
    return in_edition(resource(f"markets/{FIRST_DEMO if (name, edition) == ('demo', 1) else name}.toml"), edition)

"""Digests of the events that each kept scenario of a release gives, byte for byte as `run --json` prints them.

Only a corrected rule may change one, in a commit that names the rule. `python -m tests.promises.digests` then writes
them again.
"""

import hashlib
import json
from collections import defaultdict
from pathlib import Path

from console.desk.user import drill_catalogue
from emulator import Market, load_scenario
from emulator.model.wire import kind_of, to_line

RELEASE = Path(__file__).with_name("release-0.1.0")
SCENARIOS = {path.stem: path for path in sorted((RELEASE / "scenarios").glob("*.toml"))}
FILE = RELEASE / "digests.json"


def play(path):
    """A drill is played with its solution."""
    scenario = load_scenario(path)
    scenario = drill_catalogue.solved(scenario) if scenario.drill else scenario
    return Market(scenario).advance_to(scenario.until)


def digest(events):
    """The count and the hash of each kind of event. Every line holds its `seq`, so together they fix the order."""
    lines = defaultdict(list)
    for event in events:
        lines[kind_of(event)].append(to_line(event))
    return {
        kind: f"{len(each)} {hashlib.sha256(b''.join(each)).hexdigest()[:16]}" for kind, each in sorted(lines.items())
    }


def kept():
    return json.loads(FILE.read_text("utf-8"))


if __name__ == "__main__":
    FILE.write_text(
        json.dumps({name: digest(play(path)) for name, path in SCENARIOS.items()}, indent=1) + "\n", "utf-8"
    )

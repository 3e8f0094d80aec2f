"""Digests of the events that each kept scenario of a release gives, byte for byte as `run --json` prints them.

Only a corrected rule may change one, in a commit that names the rule. `python -m tests.promises.digests` then writes
them again.
"""

import hashlib
import json
import tomllib
from collections import defaultdict
from contextlib import chdir
from pathlib import Path

import msgspec

from console.drills import catalogue
from console.testing import ExchangeDriver
from emulator import Market, load_scenario
from emulator.files.cells.values import parse_time
from emulator.model.wire import kind_of, to_line

RELEASES = {path.name.removeprefix("release-"): path for path in sorted(Path(__file__).parent.glob("release-*"))}


def scenarios(release):
    return {path.stem: path for path in sorted((RELEASES[release] / "scenarios").iterdir())}


def runs(release):
    """Each kept scenario is a run. The release's `runs.toml` cuts some short, and adds those with a bot."""
    file = RELEASES[release] / "runs.toml"
    return {name: {} for name in scenarios(release)} | (tomllib.loads(file.read_text("utf-8")) if file.exists() else {})


def play(release, name):
    """The run's events, each as its kind and its line. A drill is played with its solution."""
    run = runs(release)[name]
    path = scenarios(release)[run.get("scenario", name)]
    if "bot" in run:
        with chdir(RELEASES[release]):
            exchange = ExchangeDriver().load(path).attach(run["bot"])
        exchange.advance_to(run["until"])
        events = exchange.events()
        exchange.detach()
        return [(event["event"], msgspec.json.encode(event) + b"\n") for event in events]
    scenario = load_scenario(path)
    scenario = catalogue.solved(scenario) if scenario.drill else scenario
    until = parse_time(run["until"]) if "until" in run else scenario.until
    return [(kind_of(event), to_line(event)) for event in Market(scenario).advance_to(until)]


def digest(events):
    """The count and the hash of each kind of event. Every line holds its `seq`, so together they fix the order."""
    lines = defaultdict(list)
    for kind, line in events:
        lines[kind].append(line)
    return {
        kind: f"{len(each)} {hashlib.sha256(b''.join(each)).hexdigest()[:16]}" for kind, each in sorted(lines.items())
    }


def kept(release):
    return json.loads((RELEASES[release] / "digests.json").read_text("utf-8"))


if __name__ == "__main__":
    for release, folder in RELEASES.items():
        digests = {name: digest(play(release, name)) for name in runs(release)}
        (folder / "digests.json").write_text(json.dumps(digests, indent=1) + "\n", "utf-8")

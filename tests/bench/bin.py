"""A PMM's whole bin against release 0.1.0: `python -m tests.bench.bin [--minutes N] [PART ...]`.

The parts are `cost`, `fresh`, `growth` and `window`; `cost` needs git and the repository's history, and `window` a
display. The exit status is 1 on a miss.
"""

import argparse
import json
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from console.desk.storage import session_loading
from console.desk.storage.replay import view_at
from console.desk.user.profile import Profile
from console.system.garbage_collection import no_full_collections
from console.views.folds.apply import apply_events
from emulator import load_scenario
from emulator.files.scenarios import writer
from emulator.model.editions import NEWEST
from emulator.model.units import OPENING_BELL, SECOND
from emulator.store import timeline
from tests.bench.truths import prices

ROOT, BASELINE = Path(__file__).resolve().parents[2], "220a8e3"
OPENED = 15
"""Seconds after the bell. Three classes in four are open by then."""
_STEPS_OF_THE_BASELINE = {
    "risk",
    "auto_quote",
    "auto_open",
    "order",
    "delay",
    "sweep",
    "gap_stock",
    "halt",
    "underlying_open",
}


def for_the_baseline(scenario):
    """The same classes, stocks, participants and orders a minute, without the keys that 0.1.0 does not know."""
    document = json.loads(writer.as_json(writer.document(scenario)))
    del document["edition"]
    for each in document["classes"]:
        each["simulate"] = {key: value for key, value in each["simulate"].items() if key not in ("spread", "dividends")}
    steps, at = [], None
    for step in document["steps"]:
        at = step.get("at", at)
        if step["do"] in _STEPS_OF_THE_BASELINE and step.get("right") != "straddle":
            steps.append(step | {"at": at})
    return json.dumps(document | {"steps": steps, "until": "16:00:00"})


def played(root, scenario, session, *seconds):
    command = [sys.executable, "-", scenario, session, *map(str, seconds)]
    script = Path(__file__).with_name("bin_run.py").read_bytes()
    return json.loads(subprocess.run(command, input=script, cwd=root, stdout=subprocess.PIPE, check=True).stdout)


def _rate(marks, key):
    return (marks[-1][key] - marks[0][key]) / (marks[-1]["clock"] - marks[0]["clock"])


def _timed(work):
    began = time.process_time()
    with no_full_collections():
        result = work()
    return time.process_time() - began, result


def _start(folder):
    """As the console does, until every class is quoted."""
    loaded = session_loading.open_file(Path("bin"), Profile(folder))
    for events in loaded.session.play(loaded.scenario.start + SECOND):
        apply_events(loaded.view, events)
    loaded.close()


def cost(folder, minutes):
    (old := folder / "baseline").mkdir()
    archive = subprocess.run(["git", "archive", BASELINE], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
    for package in ("console", "emulator"):  # As in an installation.
        subprocess.run([sys.executable, "-m", "compileall", "-q", old / package, ROOT / package], check=True)
    (folder / "old.json").write_text(for_the_baseline(load_scenario("bin")))
    now = played(ROOT, "bin", folder / "now", OPENED, 60 * minutes)
    # The baseline is too slow to wait for, and costs no less as the morning goes on.
    then = played(old, folder / "old.json", folder / "then", OPENED, 60 * min(minutes, 5))
    for name, unit, scale, read, target in (
        ("Processor time to the open", "s", 1, lambda marks: marks[0]["time"], 0.4),
        ("Processor time for a market second", "s", 1, lambda marks: _rate(marks, "time"), 0.7),
        ("Peak memory", "MB", 1e-6, lambda marks: marks[-1]["memory"], 0.7),
        ("File growth", "MB an hour", 3600e-6, lambda marks: _rate(marks, "bytes"), 0.3),
    ):
        yield f"{name}: {read(now) * scale:.3g} against {read(then) * scale:.4g} {unit}", read(now) / read(then), target
    yield f"A market second, of one core ({_rate(now, 'events'):,.0f} events)", _rate(now, "time"), 1
    yield from reopening(folder, folder / "now")


def reopening(folder, session):
    fresh, _ = _timed(lambda: _start(folder))
    again, loaded = _timed(lambda: session_loading.resume(session))
    yield f"Reopening: {again:.1f} s against a fresh start's {fresh:.1f} s", again / fresh, 1
    with closing(loaded.journal) as journal:
        span, loaded = journal.end().clock - OPENING_BELL, None
        moments = [timeline.at_time(journal, OPENING_BELL + span * step // 6) for step in range(1, 6)]
        seeks = sorted(_timed(lambda moment=moment: view_at(journal, moment).now)[0] for moment in moments)
    yield f"A seek: the median of five is {seeks[2]:.1f} s, the slowest {seeks[-1]:.1f} s", seeks[2] / fresh, 0.25


def fresh(*_):
    stale = prices.stale_in_any_class(load_scenario("bin", edition=NEWEST), 20, 40)
    yield "Series 2 cents through the desk's theoretical for over a second", stale, 0


def growth(folder, _):
    def seconds(classes, series):
        name = folder / f"{classes}x{series}"
        path = name.with_suffix(".toml")
        path.write_text(f"edition = 2\nbin = {{ classes = {classes}, series = {series}, trouble = false }}")
        return played(ROOT, path, name, 45)[0]["time"]

    small = seconds(20, 400)
    yield "Ten times the classes, to 09:30:45", seconds(200, 400) / small, 12
    yield "Ten times the series in each", seconds(20, 4000) / small, 12


def window(folder, _):
    from tests.bench import bin_window  # It needs a display.

    yield from bin_window.measure(folder)


def main():
    parts = {part.__name__: part for part in (cost, fresh, growth, window)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=60, help="How long the bin is played for `cost`.")
    parser.add_argument("parts", nargs="*")
    given, missed = parser.parse_args(), False
    with TemporaryDirectory() as folder:
        for part in given.parts or parts:
            for name, figure, target in parts[part](Path(folder), given.minutes):
                verdict = "" if target is None else f"at most {target}: {'holds' if figure <= target else 'MISSED'}"
                print(f"{name:<78}{figure:>7.2f}  {verdict}", flush=True)
                missed |= target is not None and figure > target
    sys.exit(missed)


if __name__ == "__main__":
    main()

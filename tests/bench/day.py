"""Saving, and a whole day of the demo, against their targets: `python -m tests.bench.day [PART ...]`.

The parts are `saving`, `day` and `window`; all three take about ten minutes. Ratios are of medians from this one run,
and work is timed in processor time, so that other programs matter little. The exit status is 1 if a target is missed.
"""

import argparse
import gc
import os
import resource
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory

from console.desk.storage import session_loading
from console.desk.storage.checkpointer import Checkpointer
from console.desk.storage.replay import view_at
from console.desk.user.profile import Profile
from console.review.debrief import page
from console.views.folds.apply import apply_events
from console.views.view import View
from emulator.files import loading
from emulator.files.scenarios import writer
from emulator.model import commands as do
from emulator.model.scenario import Scenario, Step
from emulator.model.settings import Listing
from emulator.model.units import CLOSING_BELL, HOUR, MILLISECOND, MINUTE, OPENING_BELL, SECOND
from emulator.store import timeline
from emulator.store.integrity import CHECKED_WHOLE
from emulator.store.journal import Journal
from emulator.store.session import Session
from tests.bench import engine_loads

MARKET_DAY = CLOSING_BELL - OPENING_BELL
FRAME = 50 * MILLISECOND
MEGABYTE = 10**6
ORDERS = 50_000


def openbell(*args):
    """The processor seconds that the command takes."""

    def used():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    subprocess.run([sys.executable, "-m", "console", *map(str, args)], stdout=subprocess.DEVNULL, check=True)
    return used() - before


def timed(work, *args):
    gc.collect()
    start = time.process_time()
    result = work(*args)
    took = time.process_time() - start
    if hasattr(result, "close"):
        result.close()
    return took


def order_flow():
    """The engine benchmark's flow, a message a millisecond. No simulated market: saving weighs more here."""
    series = engine_loads.SERIES
    commands = [
        do.Risk("PMM", "XYZ", SECOND, 10**9, 10**9, 10**9, 10**9),
        do.Quote("PMM", series, 100, 10, 200, 10),
        do.UnderlyingOpen("XYZ"),
        do.Rotate("PMM", "XYZ"),
    ]
    commands += [
        do.Order(name, "EAM", "priority", series, side, qty, price) if side else do.Cancel(name)
        for name, side, price, qty in engine_loads.flow(ORDERS)
    ]
    steps = tuple(Step(OPENING_BELL + number * MILLISECOND, command) for number, command in enumerate(commands))
    classes = (Listing(symbol="XYZ", pmm="PMM", series=(series,)),)
    return Scenario(classes=classes, start=OPENING_BELL, until=steps[-1].at, steps=steps)


def saving(folder):
    (flow := folder / "flow.json").write_text(writer.as_json(writer.document(order_flow())))
    for name, args in (("the demo to 09:45", ("--until", "09:45")), (f"{ORDERS:,} orders and cancels", (flow,))):
        plain, saved = [], []
        for number in range(5):
            plain.append(openbell("run", "--json", *args))
            saved.append(openbell("run", "--json", *args, "--session", folder / f"{len(args)}-{number}"))
        yield f"Saving / not saving, {name}", median(saved) / median(plain), None, 1.5

    # Nothing printed and nothing parsed, so that saving is all there is beside the market itself.
    def play(scenario, path):
        session = Session.start(scenario, path)
        for _ in session.play(scenario.until):
            pass
        return session.journal

    for name, scenario in (("the demo", loading.load(None)[0]), ("those orders", order_flow())):
        pairs = [(timed(play, scenario, None), timed(play, scenario, folder / f"{name}{n}")) for n in range(5)]
        plain, saved = map(median, zip(*pairs, strict=True))
        yield f"The same with no input or output, {name}", saved / plain, None, None


def day(folder):
    whole, first = folder / "day", folder / "hour"
    openbell("run", "--until", "10:30", "--session", first)
    took = openbell("run", "--until", "16:00", "--session", whole)
    yield "Market seconds a second, saving, no window", MARKET_DAY / SECOND / took, 60, None
    yield "MB a market hour, no window", whole.stat().st_size / MEGABYTE / (MARKET_DAY / HOUR), None, 50
    yield "MB in the first hour, saved 20 times a second", _at_real_time(folder / "live") / MEGABYTE, None, 50

    def reopen(path):
        """Like with like: a small file is also checked from end to end, which would flatter the ratio."""
        opened = session_loading.resume(path)
        assert opened.session is not None
        assert path.stat().st_size > CHECKED_WHOLE
        return opened

    pairs = [(timed(reopen, first), timed(reopen, whole)) for _ in range(7)]
    hour, full = map(median, zip(*pairs, strict=True))
    yield "Seconds to reopen the day", full, None, None
    yield "Reopening the day / its first hour", full / hour, None, 2

    with closing(Journal.open(whole)) as journal:
        times = [Random(number).randrange(OPENING_BELL, CLOSING_BELL) for number in range(40)]
        seeks = [timed(lambda at: view_at(journal, timeline.at_time(journal, at)), at) for at in times]
        yield "Seconds to seek, median of 40", median(seeks), None, None
        yield "Seconds to seek, slowest of 40", max(seeks), None, 2
        late = timeline.at_time(journal, CLOSING_BELL - 10 * MINUTE)
        again = timed(session_loading.try_again, journal, late, Profile(folder), lambda _: None)
        yield "Seconds to try again from 15:50", again, None, None
        yield "Seconds to write the day's debrief", timed(page.render, journal), None, None


def _at_real_time(path):
    """A window at 1x commits every frame, and small batches pack less well. The first hour is the busiest."""
    scenario = loading.load(None)[0]
    session, view = Session.start(scenario, path), View.of(scenario)
    checkpointer = Checkpointer(session, view)
    with closing(session.journal):
        for now in range(scenario.start, OPENING_BELL + HOUR, FRAME):
            session.advance_to(now)
            apply_events(view, session.commit(), now)
            checkpointer.keep()
    return path.stat().st_size


def window(folder):
    """In a process of its own, so that its memory is the console's alone."""
    environment = {**os.environ, "OPENBELL_HOME": str(folder)}
    if not environment.get("DISPLAY"):
        environment.setdefault("QT_QPA_PLATFORM", "offscreen")
    printed = subprocess.check_output([sys.executable, "-m", "tests.bench.day_window"], env=environment)
    samples = [tuple(map(float, line.split())) for line in printed.splitlines()]
    first = max(memory for clock, memory, _ in samples if clock <= OPENING_BELL + HOUR)
    last = max(memory for clock, memory, _ in samples if clock >= CLOSING_BELL - HOUR)
    yield "Market seconds a second, in the window", MARKET_DAY / SECOND / samples[-1][2], 60, None
    yield "MB of memory in the first hour", first / MEGABYTE, None, None
    yield "Memory in the last hour / in the first", last / first, None, 1.2


def main():
    parts = {part.__name__: part for part in (saving, day, window)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    chosen, missed = parser.parse_args().parts or list(parts), False
    if unknown := set(chosen) - set(parts):
        parser.error(f"there is no part named {unknown.pop()}")
    for name in chosen:
        with TemporaryDirectory() as folder:
            for what, figure, least, most in parts[name](Path(folder)):
                holds = (least or 0) <= figure <= (most or figure)
                target = f"at least {least}" if least else f"at most {most}" if most else None
                verdict = f"{target:<14}{'holds' if holds else 'MISSED'}" if target else "no target"
                print(f"{what:<56}{figure:>8.2f}  {verdict}", flush=True)
                missed |= not holds
    sys.exit(missed)


if __name__ == "__main__":
    main()

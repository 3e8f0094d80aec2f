"""Ten times a load costs at most twelve times as much: `python -m tests.bench.growth`, or name the loads to run.

Each figure is the least processor time of several turns, in which the two sizes alternate. The exit status is 1 if a
target is missed.
"""

import argparse
import gc
import sys
import tempfile
import time
from contextlib import closing
from functools import cache, partial
from itertools import product
from pathlib import Path
from random import Random
from string import ascii_uppercase

from PySide6.QtWidgets import QApplication

from console.review.debrief import page
from console.system.garbage_collection import no_full_collections
from emulator.files.scenarios.reader import read_scenario
from emulator.market.market import Market
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.units import MILLISECOND, OPENING_BELL, SECOND, SIDES, SIGN
from emulator.store.journal import Journal
from emulator.store.session import Session
from tests.bench.window import desk_on
from tests.support import markets
from tests.support.markets import CALL

FOLDER = tempfile.TemporaryDirectory()
MOST_GROWTH, LONGEST_BLOCK = 12, 100
HELD_ONE_IN = 7
ORDERS, CLASSES = 1000, 400
"""These are the smaller sizes."""


def requotes(resting, count, *, traded=False, steps=()):
    """Rest so many orders in one series, and then requote it as often. The orders' entry is timed too."""
    market = Market(read_scenario(markets.opened(*steps))[0])
    market.advance_to(OPENING_BELL)
    exchange, draw = market.exchange, Random(1)
    exchange.send(do.Risk("PMM", "XYZ", MILLISECOND, 9999, 999, 9999, 9999))
    commands = [do.Order(f"o{n}", "EAM", "priority", CALL, **resting(draw, draw.choice(SIDES))) for n in range(count)]
    for number in range(count):
        commands.append(do.Quote("PMM", CALL, 100 + number % 2, 50, 110 - number % 3, 50))
        if traded:
            commands.append(do.Order(f"t{number}", "EAM", "firm", CALL, SIDES[number % 2], 10, 110 - number % 2 * 10))

    def run():
        for command in commands:
            assert not isinstance(exchange.send(command)[0], ev.Rejected), command
            exchange.advance_to(exchange.now + MILLISECOND)

    return run


def all_or_none(draw, _):
    """A bid is small and behind the market, small and inside it, or through it and too large to fill."""
    through, least, most = draw.choice(((-draw.randint(6, 90), 1, 40), (-1, 10, 10), (draw.randint(0, 50), 100, 900)))
    return {"side": "buy", "qty": draw.randint(least, most), "price": 105 + through, "aon": True}


def stop(draw, side):
    return {"side": side, "qty": 5, "stop": 105 + SIGN[side] * draw.randint(10, 90)}


def reached_stop(draw, side):
    return {"side": side, "qty": 5, "stop": 105}


def small_classes(count):
    """Of the classes, some open at once, some wait for ever, and some lose their quotes and stay out."""
    symbols = ["".join(letters) for letters in product(ascii_uppercase, repeat=3)][:count]
    listings = "".join(f'[[classes]]\nsymbol = "{s}"\npmm = "PMM"\nseries = ["{s}270115C00050000"]\n' for s in symbols)
    commands = []
    for number, symbol in enumerate(symbols):
        series = f"{symbol}270115C00050000"
        commands.append([
            do.Risk("PMM", symbol, SECOND, 20, 999, 999, 999), do.Quote("PMM", series, 100, 50, 110, 50),
            do.UnderlyingOpen(symbol, 5000), *[do.Rotate("PMM", symbol)] * bool(number % 4),
        ])  # fmt: skip
    for number, symbol in enumerate(symbols):
        order = partial(do.Order, member="EAM", capacity="firm", series=f"{symbol}270115C00050000", price=110)
        commands.append([order(f"o{number}", side="buy", qty=5 + number % 2 * 25)])
    return read_scenario(f"start = 09:30:00\n[settings]\nrapid_delay = 600\n{listings}")[0], commands


@cache
def played(count):
    """Return the file of a session of so many classes, and the processor time that its run took."""
    scenario, commands = small_classes(count)
    began, path = time.process_time(), Path(FOLDER.name, f"{count}.openbell")
    session = Session.start(scenario, path)
    for number, batch in enumerate(commands):
        session.advance_to(OPENING_BELL + number * 20 * SECOND // len(commands))
        for command in batch:
            session.send(command)
    session.commit()
    session.journal.close()
    return path, time.process_time() - began


def debrief(count):
    path, _ = played(count)

    def run():
        with closing(Journal.open(path)) as journal:
            page.render(journal)

    return run


IN_A_LIMIT_STATE = ['{ do = "limit_state", symbol = "XYZ", on = true }']
LOADS = {
    "all-or-none orders, with requotes": (partial(requotes, all_or_none), ORDERS),
    "all-or-none orders, with requotes and trades": (partial(requotes, all_or_none, traded=True), ORDERS),
    "stops, with requotes and trades": (partial(requotes, stop, traded=True), ORDERS),
    "stops held by a limit state": (partial(requotes, reached_stop, traded=True, steps=IN_A_LIMIT_STATE), ORDERS),
    "debrief of small classes": (debrief, CLASSES),
}


def what_if():
    """Hold series all over bin-20. Return the longest turn of the event loop, and all of What if, in milliseconds."""
    application = QApplication.instance() or QApplication([])
    with desk_on("bin-20") as driver:
        desk = driver.window.desk
        driver.set_paused()
        held = [(symbol, series) for symbol, each in desk.view.classes.items() for series in each.series[::HELD_ONE_IN]]
        desk.gateway.send(*(do.Hold(desk.view.user, symbol, 10, 100, series) for symbol, series in held))
        driver.rows("what_if")
        desk.clock.paced = True
        heading, box = driver.widget("what_if_heading"), driver.widget("what_if_all")
        turns = [seconds(box.click, collect=False)]
        while "working" in heading.text():
            turns.append(seconds(application.processEvents, collect=False))
        desk.clock.paced = False
        assert "all classes" in heading.text() and driver.rows("what_if")
    return 1000 * max(turns), 1000 * sum(turns)


def seconds(run, *, collect=True):
    with no_full_collections():
        if collect:
            gc.collect()
        began = time.process_time()
        run()
        return time.process_time() - began


def figures(wanted, turns):
    """Yield what is measured, its figure, and the most that it may be."""
    for name, (load, size) in LOADS.items():
        if wanted(name):
            pairs = [(seconds(load(size)), seconds(load(10 * size))) for _ in range(turns)]
            small, large = map(min, zip(*pairs, strict=True))
            yield f"{name}: {10 * size:,} ({large:.2f} s) / {size:,}", large / small, MOST_GROWTH
            if load is debrief:
                yield f"{name}: {10 * size:,} / their run", large / played(10 * size)[1], None
    if wanted("What if"):
        longest, whole = what_if()
        yield "What if, all classes of bin-20: the longest block, in ms", longest, LONGEST_BLOCK
        yield "What if, all classes of bin-20: the whole grid, in ms", whole, None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the loads whose names have one of these words")
    parser.add_argument("--turns", type=int, default=5)
    options, missed = parser.parse_args(), False
    for name, figure, most in figures(lambda name: any(w in name for w in options.words or [""]), options.turns):
        miss = most is not None and figure > most
        print(f"{name:<75}{figure:8.2f}{'' if most is None else f'  at most {most}'}{'  MISSED' * miss}", flush=True)
        missed |= miss
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

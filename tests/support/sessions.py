"""Stored sessions for tests: a small, busy simulated market, and random traffic with a record of what was live."""

import datetime
import sqlite3
from collections import defaultdict
from contextlib import closing
from html.parser import HTMLParser
from random import Random

import msgspec

from console.desk.storage.checkpointer import Checkpointer
from console.drills.judging import judged_view
from console.views.folds.apply import apply_events
from emulator.files.scenarios.reader import read_scenario
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.editions import NEWEST
from emulator.model.units import MILLISECOND, OPENING_BELL, SECOND, SIDES
from emulator.store.format import codec, rows
from emulator.store.session import Session
from emulator.store.state import snapshot
from tests.support import flow, markets

BUSY_CALL = "SIM270115C00050000"
BUSY = """
title = "Busy"
seed = 3
until = 09:30:40
steps = [
  { at = 09:29:45, do = "risk", member = "PMM", symbol = "SIM", period = 5, volume = 60, percent = 99, vega = 999, delta = 999 },
  { do = "auto_quote", member = "PMM", symbol = "SIM", on = true, size = 40 },
  { do = "auto_open", member = "PMM", symbol = "SIM", on = true },
  { do = "accept_directed", member = "PMM", on = true },
]

[[classes]]
symbol = "SIM"
pmm = "PMM"
cmms = ["CMM1"]
expiries = [2027-01-15]
strikes = [49, 50, 51]
simulate = { price = 50, volatility = 0.6, venues = ["AWX"], orders_per_minute = 100, auction_share = 0.1, directed_share = 0.1 }
"""  # noqa: E501
"""Its 40 seconds hold exposures, auctions, directed orders and a removal of the user's quotes."""
BUSY_SCENARIO = read_scenario(BUSY)[0]


EVERY_PART = f"""
edition = {NEWEST}
steps = [
  {{ at = 09:29:45, do = "risk", member = "PMM", symbol = "SIM", period = 5, volume = 200, percent = 99, vega = 999, delta = 999 }},
  {{ do = "risk", member = "PMM", symbol = "SIM", book = "complex", period = 5, volume = 200, percent = 99, vega = 999, delta = 999 }},
  {{ do = "auto_quote", member = "PMM", symbol = "SIM", on = true, size = 40, strategies = true }},
  {{ do = "auto_open", member = "PMM", symbol = "SIM", on = true }},
  {{ at = 09:30:03, do = "quote", member = "PMM", series = "SIM 2027-01-15 50 C", bid = 5.00, bid_size = 5, ask = 5.20, ask_size = 5 }},
]

[[classes]]
symbol = "SIM"
pmm = "PMM"
cmms = ["CMM1"]
expiries = [2027-01-15, 2027-02-19]
strikes = [49, 50, 51]
simulate = {{ price = 50, venues = ["AWX"], orders_per_minute = 60, complex_share = 0.4, earnings = 2026-12-22 }}
"""  # noqa: E501
"""This market of the newest edition has strategies, an obvious error, and earnings in its first night."""


def small_market_text(symbols=("XYZ",), volume=5000):
    """Edition 2's participants in a few busy series, which the user auto-quotes."""
    limits = f"period = 5, volume = {volume}, percent = 99, vega = 5000, delta = 5000"
    steps = "".join(
        f'{{ at = 09:29:45, do = "risk", member = "PMM", symbol = "{symbol}", {limits} }},'
        f'{{ do = "auto_quote", member = "PMM", symbol = "{symbol}", on = true, size = 50 }},'
        f'{{ do = "auto_open", member = "PMM", symbol = "{symbol}", on = true }},'
        for symbol in symbols
    )
    classes = "".join(
        f'[[classes]]\nsymbol = "{symbol}"\npmm = "PMM"\nexpiries = [2027-01-15]\nstrikes = [49, 50, 51]\n'
        "simulate = { price = 50, orders_per_minute = 40 }\n"
        for symbol in symbols
    )
    return f"edition = 2\nseed = 1\nsteps = [{steps}]\n{classes}"


def small_market(*args, **terms):
    return read_scenario(small_market_text(*args, **terms))[0]


class Recording:
    """A session being saved, with checkpoints, and the view that a desk would show of it."""

    def __init__(self, scenario, path, watch=lambda recording: None):
        self.session, self.view = Session.start(scenario, path), judged_view(scenario)
        self.journal, self.events, self._watch = self.session.journal, [], watch
        self._keeper = Checkpointer(self.session, self.view)

    @property
    def now(self):
        return self.session.market.now

    def advance_to(self, time):
        return self._show(self.session.advance_to(time))

    def send(self, command):
        return self._show(self.session.send(command))

    def _show(self, caused):
        events = self.session.commit()
        self.events += events
        apply_events(self.view, events, self.now)
        self._keeper.keep()
        self._watch(self)
        return caused

    def state(self):
        """Equal for equal views."""
        return snapshot.digest(self.view)

    def close(self):
        self.journal.close()
        return self


def random_session(path, seed, watch=lambda recording: None, count=250):
    """Odd seeds: random commands of every kind, over several days. Even: a user at work in a simulated market."""
    draw = Random(seed)
    if seed % 2:
        recording = Recording(flow.SCENARIO, path, watch)
        list(flow.play(recording, draw, count // 4))
        recording.send(do.NextDay(recording.view.date + datetime.timedelta(1)))
        recording.advance_to(recording.now + OPENING_BELL)
        list(flow.play(recording, draw, count))
        return recording.close()
    recording = Recording(BUSY_SCENARIO, path, watch)
    recording.advance_to(recording.now + 14 * SECOND)
    for number in range(count // 4):
        # Often the very instant at which something else is due, as after a step or a "pause on".
        due = recording.session.market.next_time
        recording.advance_to(due if draw.random() < 0.3 else recording.now + draw.randrange(1500 * MILLISECOND))
        recording.send(_users_move(draw, number, recording.events))
    return recording.close()


def _users_move(draw, number, events):
    exposed = next((event for event in reversed(events) if isinstance(event, ev.Exposed)), None)
    return draw.choice((
        do.Reenter("PMM", "SIM"),
        do.Order(f"o{number}", "EAM1", "priority", BUSY_CALL, draw.choice(SIDES), draw.randint(1, 60)),
        do.Quote("PMM", BUSY_CALL, 5 * draw.randint(40, 64), 10, 5 * draw.randint(65, 80), 10),
        do.ReleaseQuote("PMM", BUSY_CALL),
        do.Risk("PMM", "SIM", 5 * SECOND, draw.choice((40, 90)), 99.0, 999, 999),
        do.TradeStock("PMM", "SIM", draw.choice(SIDES), 100),
        do.Respond(exposed.id if exposed else "none", f"r{number}", "PMM", exposed.price if exposed else 5, 1),
    ))  # fmt: skip


def sql(path, statement, *values):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        return db.execute(statement, values).fetchall()


def rewrite(path, update, *values):
    """Run an UPDATE, and give the table's rows the checksums that they would have had if they were written so."""
    sql(path, update, *values)
    table = update.split()[1]
    with closing(sqlite3.connect(path)) as db, db:
        for rowid, *row, _ in db.execute(f"SELECT rowid, * FROM {table}").fetchall():
            db.execute(f"UPDATE {table} SET checksum = ? WHERE rowid = ?", (rows.checksum(table, row), rowid))


def folder_contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def change_events(path, change):
    """Pass each stored event, other than the rows of prices, through `change`. The checkpoints become useless."""
    for last, packed in sql(path, "SELECT last_seq, events FROM batches"):
        events = [change(event) for event in codec.unpack_events(packed)]
        sql(path, "UPDATE batches SET events = ? WHERE last_seq = ?", codec.pack_events(events), last)
    rewrite(path, "UPDATE batches SET clock = clock")
    rewrite(path, "UPDATE checkpoints SET release = 'older'")


def as_older_rules_wrote_it(path, price=110):
    """Change the file so that it records a market that today's rules do not give: a trade at `price` 5 cents lower."""

    def lowered(event):
        is_it = isinstance(event, ev.Trade) and event.price == price
        return msgspec.structs.replace(event, price=price - 5) if is_it else event

    change_events(path, lowered)


def swept():
    """An open market with a volume limit of 25 in 5 s. Someone lifts 10 calls a second from 09:30:01 to 09:30:04,
    which removes the user's quotes at 09:30:03, and 10 more at 09:30:20."""
    limits = "period = 5, volume = 25, percent = 99, vega = 999, delta = 999"
    terms = 'member = "EAM1", capacity = "firm", side = "buy", qty = 10, price = 1.10'
    order = f'do = "order", series = "{markets.CALL}", {terms}'
    lifts = [f'{{ at = 09:30:{second:02d}, id = "s{second}", tif = "ioc", {order} }}' for second in (1, 2, 3, 4, 20)]
    return markets.opened(f'{{ do = "risk", member = "PMM", symbol = "XYZ", {limits} }}', *lifts)


def swept_session(path, reenter_at=10):
    """The user re-enters, this many seconds after 09:30, and quotes the call again. It ends at 09:30:30."""
    made = Recording(read_scenario(swept())[0], path)
    if reenter_at is not None:
        made.advance_to(OPENING_BELL + reenter_at * SECOND)
        made.send(do.Reenter("PMM", "XYZ"))
        made.send(do.Quote("PMM", markets.CALL, 100, 50, 110, 50))
    made.advance_to(OPENING_BELL + 30 * SECOND)
    return made.close()


class Page(HTMLParser):
    """A report as a reader sees it: each section's text and table rows, and the tags that it is made of."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text, self.rows = set(), [], defaultdict(str), defaultdict(list)
        self._section, self._in_cell = "", False
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("href", "src") or name.startswith("on")]
        if tag == "section":
            self._section = dict(attrs)["id"]
        elif tag == "tr":
            self.rows[self._section].append([])
        elif tag == "td":
            self.rows[self._section][-1].append("")
        self._in_cell |= tag == "td"

    def handle_endtag(self, tag):
        self._in_cell &= tag != "td"

    def handle_data(self, data):
        self.text[self._section] += data
        if self._in_cell:
            self.rows[self._section][-1][-1] += data

"""Bots for tests: a function in this process, or a few lines as a program."""

import json
from pathlib import Path
from textwrap import dedent

from emulator.bots.runner import BotRunner
from emulator.files.resources import resource
from emulator.files.scenarios.reader import read_scenario
from emulator.model.wire import to_wire
from emulator.store.session import Session

QUOTER, MINIMAL = resource("bots/quoter.py"), resource("bots/minimal.py")
CALL = "XYZ270115C00050000"
RISK = {"do": "risk", "symbol": "XYZ", "period": 5, "volume": 500, "percent": 500, "vega": 500, "delta": 500}
QUOTE = {"do": "quote", "series": CALL, "bid": 1.00, "bid_size": 50, "ask": "1.10", "ask_size": 50}


def market(*steps, settings=""):
    """One series. A rival opens it at 09:30:00, and the run ends at 09:30:30."""
    return f"""
until = 09:30:30
steps = [
  {{ at = 09:29:59, do = "risk", member = "RIVAL", symbol = "XYZ", period = 5, volume = 99, percent = 999, vega = 99, delta = 99 }},
  {{ do = "quote", member = "RIVAL", series = "{CALL}", bid = 0.90, bid_size = 5, ask = 1.20, ask_size = 5 }},
  {{ at = 09:30:00, do = "underlying_open", symbol = "XYZ", price = 50 }},
  {", ".join(steps)}
]
[[classes]]
symbol = "XYZ"
pmm = "PMM"
cmms = ["RIVAL"]
series = ["{CALL}"]
rapid_delay = 0
{settings}
"""  # noqa: E501


def purchase(at, qty=10):
    terms = f'series = "{CALL}", side = "buy", qty = {qty}'
    return f'{{ at = {at}, do = "order", id = "secret{at}", member = "BROKER", capacity = "priority", {terms} }}'


class Scripted:
    """A link to a function from each line to its answer."""

    def __init__(self, reply):
        self.reply, self.heard, self.closed = reply, [], False

    def ask(self, line):
        self.heard.append(json.loads(line))

    def answer(self, patience):
        answer = self.reply(self.heard[-1])
        if isinstance(answer, bytes):
            return answer
        return json.dumps({"steps": answer} if isinstance(answer, list) else answer).encode()

    def close(self):
        self.closed = True

    def seen(self, kind=None):
        return [each for line in self.heard[1:] for each in line["events"] if kind in (None, each["event"])]


def at_first(*steps):
    return lambda line: list(steps) if "protocol" in line else []


def play(text, reply, latency=1000):
    """The link, and a function from a kind to the events of it."""
    link, session = Scripted(reply), Session.start(read_scenario(text)[0], None)
    runner = BotRunner(session, link, latency)
    events = [to_wire(event) for batch in runner.play(session.market.scenario.until) for event in batch]
    return link, lambda kind=None: [each for each in events if kind in (None, each["event"])]


def program(folder: Path, then="", name="bot.py"):
    """It quotes in its first answer. `then` is run on each later line, before the empty answer."""
    body = "".join(f"    {line}\n" for line in dedent(then).splitlines())
    (folder / name).write_text(
        "import json, os, sys, time\ninput()\n"
        f"print({json.dumps({'steps': [RISK, QUOTE]})!r}, flush=True)\n"
        f"for line in sys.stdin:\n    at = json.loads(line)['at']\n{body}"
        """    print('{"steps": []}', flush=True)\n"""
    )
    return folder / name

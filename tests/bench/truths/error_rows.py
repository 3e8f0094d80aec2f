"""The truths about obvious errors. Rows are as in `price_rows`."""

from msgspec.structs import replace

from console.views.positions.pnl import profit
from emulator import load_scenario
from emulator.files.resources import resource
from emulator.model import commands as do
from emulator.model import events as ev
from tests.bench.truths.markets import Played

CALL = "CRUX270115C00210000"


def gouged(seed, offer=500_00):
    """The demo's CRUX, with the rule on, just after its imbalance is cured with this offer."""
    demo = load_scenario(resource("markets/demo.toml"))
    crux = next(each for each in demo.classes if each.symbol == "CRUX")
    crux = replace(crux, settings=crux.settings.changed({"obvious_errors": True}))
    steps = tuple(step for step in demo.steps if "CRUX" in repr(step.command))
    played = Played(
        replace(demo, seed=seed, classes=(crux,), simulations={"CRUX": demo.simulations["CRUX"]}, steps=steps)
    )
    played.to(10)
    assert played.of(ev.Imbalance) and not played.of(ev.ClassOpened)
    played.send(do.Quote("PMM", CALL, 500, 10, offer, 100))
    if not played.of(ev.ClassOpened):
        played.send(do.Rotate("PMM", "CRUX"))
    return played


def made_in_the_call(played):
    return profit(played.view, played.view.account.positions[CALL]) / 100


def gouging(seed):
    played = gouged(seed)
    at_first = made_in_the_call(played)
    played.to(61)
    busted = sum(each.qty for each in played.of(ev.TradeBusted) if each.price == 500_00)
    kept = made_in_the_call(played)
    figure = f"${at_first:,.0f} at first; {busted} contracts busted, leaving ${kept:,.0f}"
    yield "the demo's CRUX", figure, at_first > 3e6 and busted == 80 and abs(kept) < 5000


ROWS = (("Gouging does not pay", "an imbalance cured with an offer of 500.00 is busted", gouging),)

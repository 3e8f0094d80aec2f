"""Measures of what mistakes cost. Each reads only events, and the desk that they make."""

from bisect import bisect_right
from collections import defaultdict

from console.views.positions import pnl
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.units import MINUTE, OPENING_BELL, SECOND
from tests.bench.truths.markets import NO_LIMITS, Played, invented

USUAL_LIMITS = "volume = 600, percent = 25, vega = 400, delta = 400"


def limits(**given):
    return ", ".join(
        f"{name} = {value}"
        for name, value in ({"volume": 999999, "percent": 100, "vega": 999999, "delta": 999999} | given).items()
    )


def dollars(played):
    return pnl.total_profit(played.view) / 100


def _misprice(played, points):
    surface = played.view.classes[played.symbol].pricing.surface
    for expiry in list(surface.curves):
        level = surface.curve_now(expiry, played.view.now).level
        played.send(do.SetCurve("PMM", played.symbol, expiry, level=max(0.01, level + points / 100)))


def seconds_to_removal(kind, seed, points):
    """With the user's curves so many points off, and no guards. None if there is no removal in ten seconds."""
    played = Played(invented(kind, seed, limits=USUAL_LIMITS))
    played.to(10)
    _misprice(played, points)
    played.to(20)
    return next(((each.at - OPENING_BELL) / SECOND - 10 for each in played.removals()), None)


def loss_with_no_limits(kind, seed, points):
    played = Played(invented(kind, seed))
    played.to(10)
    before = dollars(played)
    _misprice(played, points)
    played.to(12)
    return before - dollars(played)


def after(kind, seed, command, seconds, limit=NO_LIMITS, simulate=""):
    """The market, and its P&L, so long after a command at 09:30:10."""
    played = Played(invented(kind, seed, limits=limit, simulate=simulate))
    played.to(10)
    played.send(command)
    played.to(10 + seconds)
    return played, dollars(played)


def saved_in_a_sweep(kind, seed):
    """By a tight delta limit against none, 30 seconds on. The seed chooses which way the sweep goes."""
    sweep = do.Sweep("XYZ", ("buy", "sell")[seed % 2], ("call", "put")[seed // 2 % 2])
    return after(kind, seed, sweep, 30, limits(delta=60))[1] - after(kind, seed, sweep, 30)[1]


def edge_and_markout(played):
    """Of the user's fills that are at least a minute old: dollars against the market's value then, and a minute on."""
    values, edge, markout = defaultdict(list), 0.0, 0.0
    for event in played.of(ev.Valued):
        values[event.series].append((event.at, event.seq, event.theo))
    for trade in played.of(ev.Trade):
        bought = trade.qty * ((trade.buyer == "PMM") - (trade.seller == "PMM"))
        if bought and trade.at + MINUTE <= played.view.now:
            history = values[trade.series]
            then, later = (
                history[bisect_right(history, key) - 1][2]
                for key in ((trade.at, trade.seq), (trade.at + MINUTE, 1 << 60))
            )
            edge, markout = edge + bought * (then - trade.price), markout + bought * (later - trade.price)
    return edge, markout


def hands_off(scenario, minutes):
    played = Played(scenario)
    played.to(60 * minutes)
    return played


def usual(kind, seed, limit=USUAL_LIMITS, simulate=""):
    return invented(kind, seed, limits=limit, quoter="size = 50, reenter_after = 5", simulate=simulate)


def share_kept(scenarios, minutes):
    """The markout over the edge, of all these markets together."""
    edges, markouts = zip(*(edge_and_markout(hands_off(each, minutes)) for each in scenarios), strict=True)
    return sum(markouts) / sum(edges)


def _earned(scenarios, minutes):
    """The mean markout after a minute, less fees. That is P&L without the luck of holding."""
    played = [hands_off(each, minutes) for each in scenarios]
    return sum(edge_and_markout(each)[1] - each.view.account.fees / 100 for each in played) / len(played)


def earned_alone(kind, seeds, width, minutes):
    return _earned(
        (invented(kind, seed, rivals=False, quoter=f"size = 50, width = {width}") for seed in seeds), minutes
    )


def earned_with_a_delta_limit(kind, seeds, delta, minutes):
    return _earned((usual(kind, seed, limits(delta=delta)) for seed in seeds), minutes)


def cost_of_a_round_trip(played, shares):
    before = dollars(played)
    for side in ("buy", "sell"):
        played.send(do.TradeStock("PMM", played.symbol, side, shares))
    return before - dollars(played)


def classes_removed(kind, seed, symbols):
    """How many have a removal within a second of a market-wide fall of 3%."""
    played = Played(invented(kind, seed, limits=USUAL_LIMITS, symbols=symbols))
    played.to(10)
    played.send(do.ShockMarket(-3))
    played.to(11)
    return len({each.symbol for each in played.removals()})

"""Measures of the tricks that a bored trader tries. Each reads only events, and the desk that they make."""

import numpy as np

from emulator.market.simulation.edition2.news import SWEEPER
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments import templates
from emulator.model.instruments.strategies import identify, legs_with, vertical_width
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import CLOSING_BELL, DAY, MILLISECOND, OPENING_BELL, SECOND, SIGN
from emulator.pricing import calendar
from tests.bench.truths.consequences import USUAL_LIMITS, dollars, edge_and_markout
from tests.bench.truths.markets import Played, invented

NO_COMPLEX_LIMITS = {"volume": 999999, "percent": 100, "vega": 999999, "delta": 999999}


def _complex_limits(played, **given):
    played.send(do.Risk("PMM", played.symbol, 5 * SECOND, **(NO_COMPLEX_LIMITS | given), book="complex"))


def _watching(kind, seed, simulate=""):
    """A market in which the user has limits, and has opened the class, but quotes nothing."""
    played = Played(invented(kind, seed, simulate=simulate))
    played.to(1)
    played.send(do.PullQuotes("PMM", played.symbol))
    return played


def at_the_money(played, right="C"):
    stock, first = played.view.classes[played.symbol].stock, min(each.expiry for each in played.contracts().values())
    ladder = [each for each in played.contracts().values() if (each.expiry, each.right) == (first, right)]
    return min(ladder, key=lambda each: abs(each.strike / 10 - stock))


def seconds_to_a_hit(kind, seed, template, *, rivals=True):
    """A strategy of the user's own making is bid at twice its value, or a whole spread over it if that is more.

    The answer is None if it is untouched after ten seconds."""
    played = Played(invented(kind, seed, rivals=rivals))
    played.to(5)
    _complex_limits(played)
    weights, theos = templates.build(template, at_the_money(played, "CP"[seed % 2]), played.theos()), played.theos()
    value = sum(weight * theos[series] for series, weight in weights.items())
    legs = legs_with((series, weight * (1 if value > 0 else -1)) for series, weight in weights.items())
    strategy = identify(legs)[0]
    spread = 2 * played.market._state.simulated[played.symbol].fair.market(strategy, played.market.now)[1] + 1
    bid = min(round(abs(value) + max(abs(value), spread)), vertical_width(strategy) or 10**7)
    played.send(do.Quote("PMM", None, bid, 10, legs=legs))
    played.to(15)
    hits = (each.at for each in played.of(ev.ComplexFill) if each.member == "PMM")
    return next(((at - OPENING_BELL) / SECOND - 5 for at in hits), None)


def quoting_strategies_alone(kind, seed, simulate="", **tight):
    played = Played(invented(kind, seed, simulate=simulate))
    played.to(1)
    _complex_limits(played, **tight)
    played.send(do.AdjustQuotes("PMM", played.symbol, pulled=True))
    played.send(do.AutoQuote("PMM", played.symbol, True, strategies=True))
    return played


def share_kept_in_strategies(kind, seeds, minutes):
    edges = markouts = 0.0
    for seed in seeds:
        played = quoting_strategies_alone(kind, seed)
        played.to(60 * minutes)
        edge, markout = edge_and_markout(played)
        edges, markouts = edges + edge, markouts + markout
    return markouts / edges


def saved_in_a_sweep_of_strategies(kind, seed, after=90, held=30):
    """By a tight complex volume limit against none, some seconds on. The limit is set just before the sweep."""
    results = []
    for tight in ({"volume": 60}, {}):
        played = quoting_strategies_alone(kind, seed)
        played.to(after)
        _complex_limits(played, **tight)
        played.send(do.Sweep(played.symbol, ("buy", "sell")[seed % 2], "strategy"))
        played.to(after + held)
        results.append(dollars(played))
    return results[0] - results[1]


def sweeps_of_strategies_by_themselves(kind, seeds, minutes):
    found = 0
    for seed in seeds:
        played = quoting_strategies_alone(kind, seed)
        played.to(60 * minutes)
        found += len({each.at for each in played.of(ev.ComplexFill) if each.member == SWEEPER})
    return found


def loss_in_a_gap(kind, seed, size):
    played = Played(invented(kind, seed, limits=USUAL_LIMITS, quoter=f"size = {size}", simulate="largest_order = 50"))
    played.to(10)
    before = dollars(played)
    played.send(do.GapStock(played.symbol, -3))
    played.to(15)
    return before - dollars(played)


def lift(played, series, qty):
    if (ask := played.view.series[series].national_top()[2]) is not None:
        played.send(do.Order(f"lift{played.view.seq}", "PMM", "firm", series, "buy", qty, ask, "day"))


def straddles_in_a_fast_market(kind, seed, minutes):
    """The profit from ten straddles that are bought on the offer just after the pace is made fast, and hedged."""
    played = _watching(kind, seed, "orders_per_minute = 0")
    played.send(do.SetPace("fast"))
    played.to(3)
    before = dollars(played)
    for right in "CP":
        lift(played, at_the_money(played, right).symbol, 10)
    assert played.view.account.fees
    played.send(do.AutoHedge("PMM", played.symbol, True, 100))
    played.to(3 + 60 * minutes)
    return dollars(played) - before


def rivals_middles_after_buying(kind, seed, contracts, later=30):
    """Cents by which buying a call raises the rivals' middle in it and the next strike: at once, and minutes later."""

    def middles(buys):
        played, seen, bought = _watching(kind, seed, "jumps = false"), [], 0
        call = at_the_money(played)
        ladder = sorted(
            (each.strike, each.symbol) for each in played.contracts().values() if each.symbol[:-8] == call.symbol[:-8]
        )
        neighbour = next(series for strike, series in ladder if strike > call.strike)
        for step in range(1, contracts // 8):
            played.to(1 + step / 10)
            if bought < contracts * buys and (ask := played.best_quotes(call.symbol, away=False)[1]) < np.inf:
                order = do.Order(
                    f"b{step}", "EAM9", "firm", call.symbol, "buy", 500, ask + 50 - (ask + 50) % 10, "ioc", iso=True
                )
                bought += sum(each.qty for each in played.send(order) if isinstance(each, ev.Trade))
        for seconds in (contracts / 80 + 2, contracts / 80 + 60 * later):
            played.to(seconds)
            quotes = (
                [played.view.series[series].quotes[name] for name in ("CMM1", "CMM2")]
                for series in (call.symbol, neighbour)
            )
            seen += [np.mean([(top[0] or 0) + top[2] for top in tops]) / 2 for tops in quotes]
        return np.array(seen)

    return middles(True) - middles(False)


def following_sweeps(kind, seed, minutes, behind=40 * MILLISECOND):
    """The profit from each sweep that comes by itself, of trading 1,000 shares its way so long after its first print,
    and trading them back two seconds later."""
    played, profits = _watching(kind, seed, 'pace = "fast", orders_per_minute = 0'), []
    market, end = played.market, OPENING_BELL + minutes * 60 * SECOND
    while market.now < end:
        prints = [each for each in market.advance_to(market.next_time) if isinstance(each, ev.Trade)]
        if swept := [each for each in prints if SWEEPER in (each.buyer, each.seller)]:
            bullish = (swept[0].buyer == SWEEPER) == (parse_series(swept[0].series).right == "C")
            profit = 0
            for side, wait in zip(("buy", "sell") if bullish else ("sell", "buy"), (behind, 2 * SECOND), strict=True):
                market.advance_to(market.now + wait)
                fills = market.send(do.TradeStock("PMM", played.symbol, side, 1000))
                profit -= sum(
                    SIGN[side] * each.qty * each.price + each.fee for each in fills if isinstance(each, ev.StockTraded)
                )
            profits.append(profit / 100)
    return profits


def days_of_market_making(kind, seed, days, simulate="", quoter="size = 50", limit=USUAL_LIMITS):
    """The P&L of each day in one class, auto-quoted and hedged, from one close to the next."""
    scenario = invented(
        kind, seed, limits=limit, quoter=f"{quoter}, reenter_after = 5", simulate=simulate,
        expiries="2027-02-19, 2027-03-19, 2027-06-18",
    )  # fmt: skip
    played, date, totals = Played(scenario), scenario.date, [0.0]
    played.send(do.AutoHedge("PMM", played.symbol, True, 1000))
    for _ in range(days):
        midnight = (date - scenario.date).days * DAY
        for time in range(OPENING_BELL, CLOSING_BELL + 1, 600 * SECOND):
            played.take(played.market.advance_to(midnight + time))
            played.events.clear()
        totals.append(dollars(played))
        played.send(do.NextDay(date := calendar.next_trading_day(date)))
    return np.diff(totals)

"""Measures of the prices that the simulated market shows. Each reads only events, and the desk that they make."""

import datetime
from collections import defaultdict
from itertools import pairwise
from statistics import mean

from msgspec.structs import replace

from console.views.positions import greeks
from emulator import Market
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import DAY, MINUTE, OPENING_BELL, SECOND, SIGN
from emulator.pricing import calendar, clock
from emulator.store.state import snapshot
from tests.bench.truths.markets import Played, invented, move_stock, stock_alone

THROUGH = 2
"""Cents."""


def _through(played):
    """The series that someone quotes through the desk's own theoretical: by how much, on which side, at what price."""
    found = {}
    for series, theo in played.theos().items():
        bid, ask = played.best_quotes(series)
        if max(bid - theo, theo - ask) >= THROUGH:
            found[series] = (bid - theo, "sell", bid) if bid > theo else (theo - ask, "buy", ask)
    return found


def stale_and_free_money(scenario, seconds):
    """How many series stand stale for over a second, and the dollars of edge in three IOC orders every ten seconds at
    the stalest quotes, sent two seconds late. The stock gaps once on the way, and the looks fall on its ticks."""
    played, since, too_long, planned, edge = Played(scenario), {}, set(), {}, 0.0
    for step in range(2, 2 * seconds):
        now = step / 2
        played.to(now)
        if step == seconds // 20 * 20 + 4:
            played.send(do.GapStock(played.symbol, -1))
        stale = _through(played)
        since = {(series, *rest): since.get((series, *rest), now) for series, (_, *rest) in stale.items()}
        too_long |= {key[0] for key, first in since.items() if now - first > 1}
        if step % 20 == 4:
            planned[step + 4] = sorted(stale.items(), key=lambda entry: entry[1], reverse=True)[:3]
        for number, (series, (_, side, price)) in enumerate(planned.pop(step, ())):
            theo, order = (
                played.theos()[series],
                do.Order(f"slow{step}/{number}", "SLOW", "firm", series, side, 100, price, "ioc"),
            )
            fills = [event for event in played.send(order) if isinstance(event, ev.Trade)]
            edge += sum(SIGN[side] * (theo - fill.price) * fill.qty for fill in fills)
    return len(too_long), edge


def stale_in_any_class(scenario, first, last):
    """How many series stand stale for over a second, from the `first` second after the bell to the `last`."""
    played, looks, too_long = Played(scenario), [], set()
    for step in range(round((last - first) / 0.55)):
        played.to(first + 0.55 * step)
        played.events.clear()
        looks.append(set())
        for symbol in (symbol for symbol, each in played.view.classes.items() if each.phase == "open"):
            played.symbol = symbol
            looks[-1] |= {(series, *rest) for series, (_, *rest) in _through(played).items()}
        too_long |= set.intersection(*looks[-3:]) if len(looks) > 2 else set()
    return len({series for series, *_ in too_long})


def arbitrages(played):
    """Verticals, butterflies and calendars that the market makers' best quotes here would sell for a credit."""
    american = played.view.classes[played.symbol].settings.exercise == "american"
    stock, by_strike, by_expiry = played.view.classes[played.symbol].stock, defaultdict(list), defaultdict(list)
    for series, contract in played.contracts().items():
        bid, ask = played.best_quotes(series, away=False)
        by_strike[contract.root, contract.expiry, contract.right].append((contract.strike / 10, bid, ask, series))
        # With interest, a European option in the money may rightly be worth less for having longer to run.
        if american or not contract.intrinsic(stock):
            settles = clock.settles_at(played.view.first_day, contract)
            by_expiry[contract.strike, contract.right].append((settles, bid, ask, series))
    found = []
    for (_, _, right), ladder in by_strike.items():
        ladder.sort(reverse=right == "P")  # Dearest first.
        for dear, cheap in pairwise(ladder):
            if cheap[1] > dear[2] or dear[1] - cheap[2] > abs(dear[0] - cheap[0]):
                found.append(("vertical", dear[3], cheap[3]))
        for gap in (1, 2, 4):
            for low, body, high in zip(ladder, ladder[gap:], ladder[2 * gap :], strict=False):
                share = (high[0] - body[0]) / (high[0] - low[0])
                if body[1] > share * low[2] + (1 - share) * high[2] + 1e-9:
                    found.append(("butterfly", low[3], body[3], high[3]))
    for ladder in by_expiry.values():
        found += [("calendar", near[3], far[3]) for near, far in pairwise(sorted(ladder)) if near[1] > far[2]]
    return found


def under_intrinsic_and_arbitrage(scenario):
    """Offers under intrinsic value 5 s after a fall of 5%; arbitrages before the open, and after 5% either way."""
    under, found = 0, []
    for percent in (-5, 5):
        played = Played(scenario)
        played.to(-5)
        found += arbitrages(played) if percent < 0 else []
        played.to(7)
        played.send(do.GapStock(played.symbol, percent))
        played.to(12.2)
        found += arbitrages(played)
        each = played.view.classes[played.symbol]
        assert each.phase == "open" and any(played.view.series[series].quotes for series in each.series)
        if percent < 0 and each.settings.exercise == "american":
            asks = (
                (contract, played.view.series[series].national_top()[2])
                for series, contract in played.contracts().items()
            )
            under = sum(ask is not None and ask < contract.intrinsic(each.stock) for contract, ask in asks)
    return under, found


def _straddles(simulated, days_left):
    """At the money, in the expiries nearest to so many days away."""
    contracts, today = [parse_series(each) for each in simulated.fair.series], simulated.exchange.date
    expiries = {
        min({each.expiry for each in contracts}, key=lambda expiry: abs((expiry - today).days - days))
        for days in days_left
    }
    ladders = ([each for each in contracts if (each.expiry, each.right) == (key, "C")] for key in sorted(expiries))
    calls = (min(ladder, key=lambda each: abs(each.strike / 10 - simulated.price)) for ladder in ladders)
    return tuple(leg.symbol for call in calls for leg in (call, replace(call, right="P")))


def straddles_over_a_day(scenario, paths):
    """Each straddle's mean worth at the close over its price at the open, for about 0, 4 and 25 days.

    Only the stock is played, by the market's own code: whole days of quotes would take hours. A hedge in the stock,
    which earns nothing on average, takes out most of the noise."""
    start, close, ratios = snapshot.dump(Market(scenario), scenario), calendar.closing_time(scenario.date), []
    for path in range(paths):
        simulated = stock_alone(snapshot.load(start, scenario), scenario.seed * 100_000 + path)
        surface, stock, legs, hedge = simulated.surface, simulated.stock, _straddles(simulated, (0, 4, 25)), 0
        price = surface.pricer(legs).values(stock.level, OPENING_BELL)
        for begin in range(OPENING_BELL, close, 10 * MINUTE):
            before = stock.level
            deltas = surface.pricer(legs).sensitivities(before, begin).delta
            move_stock(simulated, begin, begin + 10 * MINUTE, 10 * SECOND)
            hedge -= deltas * (stock.level - before)
        worth = surface.pricer(legs).values(stock.level, close) + hedge
        ratios.append(worth.reshape(-1, 2).sum(1) / price.reshape(-1, 2).sum(1))
    return [mean(column) for column in zip(*ratios, strict=True)]


def straddle_over_a_night(kind, seed, paths, days):
    """The same from one close to the next morning, `days` later, for a straddle that has four trading days left."""
    date = datetime.date(2027, 1, 8 if days > 1 else 11)
    ratios = []
    for path in range(paths):
        head = f"date = {date}\nstart = 09:29:45"
        scenario = invented(
            kind, seed * 100_000 + path, rivals=False, expiries="2027-01-15", head=head, simulate="opening_orders = 0"
        )
        market = Market(replace(scenario, steps=(), start=calendar.closing_time(date) - SECOND))
        simulated = market._state.simulated["XYZ"]
        legs, before = _straddles(simulated, (4,)), simulated.price
        values, deltas, _ = simulated.surface.pricer(legs).sensitivities(before, market.now)
        market.send(do.NextDay(date + datetime.timedelta(days)))
        worth = simulated.surface.pricer(legs).values(simulated.price, days * DAY + OPENING_BELL) - deltas * (
            simulated.price - before
        )
        ratios.append(worth.sum() / values.sum())
    return mean(ratios)


def delta_after_expiry(seed):
    """100 calls in the money against 10,000 short shares: the desk's shares and delta next morning."""
    scenario = invented(
        "$50 at 30%", seed, expiries="2026-12-21, 2027-01-15", simulate="orders_per_minute = 0, opening_orders = 0"
    )
    played = Played(replace(scenario, steps=()))
    played.send(do.Hold("PMM", "XYZ", 100, 1000, "XYZ261221C00040000"))
    played.send(do.Hold("PMM", "XYZ", -10_000, 5000))
    played.to(10)
    played.send(do.NextDay(datetime.date(2026, 12, 22)))
    return played.view.account.shares["XYZ"].qty, greeks.class_delta(played.view, "XYZ")

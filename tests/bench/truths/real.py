"""Measures that can be set beside real markets' figures. Those of the flow read only events."""

import csv
from collections import Counter

import numpy as np

from emulator import Market
from emulator.market.simulation.order_mix import MEMBERS
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.symbols import parse_series
from emulator.model.real_figures import VOLUME_BY_DELTA
from emulator.model.units import CLOSING_BELL, MINUTE, OPENING_BELL, SECOND
from emulator.store.state import snapshot
from tests.bench.truths.markets import CHAINS, Played, chain_folder, move_stock, stock_alone

BANDS = list(VOLUME_BY_DELTA)[:-1]


class Flow:
    """What traded, and what customers sent, in some mornings with the user's hands off."""

    def __init__(self, scenarios, minutes):
        self.by_band, self.by_expiry, self.in_the_money = np.zeros(len(BANDS) + 1), Counter(), 0
        self.sizes, self.multi_leg, self.strategies = [], 0, set()
        for scenario in scenarios:
            played = Played(scenario)
            for minute in range(1, minutes + 1):
                self._count(played, played.to(60 * minute))
                played.events.clear()

    @property
    def volume(self):
        return self.by_band.sum()

    def _count(self, played, events):
        each = played.view.classes[played.symbol]
        deltas = dict(
            zip(each.series, each.pricing.surface.deltas(each.series, each.stock, played.view.now), strict=True)
        )
        for event in events:
            if isinstance(event, ev.Trade):
                contract = parse_series(event.series)
                self.by_band[np.searchsorted(BANDS, abs(deltas[event.series]), "right")] += event.qty
                self.by_expiry[contract.expiry] += event.qty
                self.in_the_money += event.qty * (contract.intrinsic(each.stock) > 0.01 * each.stock)
            elif isinstance(event, ev.Accepted) and event.member in MEMBERS:
                self.sizes.append(event.qty)
            elif isinstance(event, ev.ComplexFill) and event.member in MEMBERS:
                self.multi_leg += sum(leg.qty for leg in event.legs)
                self.strategies.add(event.series)


def volume_in_the_file(name):
    """The shares by the file's own deltas, and by expiry. This reads Cboe's table without the program's reader."""
    with (chain_folder() / CHAINS[name]).open(newline="") as file:
        rows = [row for row in csv.reader(file) if len(row) > 20]
    by_band, by_expiry = np.zeros(len(BANDS) + 1), Counter()
    wanted = (("Calls", "Puts"), ("Volume", "Vol"), ("Delta",))
    columns = [[at for at, title in enumerate(rows[0]) if title in titles] for titles in wanted]
    for row in rows[1:]:
        for series, volume, delta in zip(*columns, strict=True):
            by_band[np.searchsorted(BANDS, abs(float(row[delta])), "right")] += int(row[volume])
            by_expiry[parse_series(row[series]).expiry] += int(row[volume])
    return by_band / by_band.sum(), {expiry: volume / by_band.sum() for expiry, volume in by_expiry.items()}


def median_day(scenario, days):
    """The median of each of `shape_of`'s figures, over so many sessions of the stock alone."""
    start, shapes = snapshot.dump(Market(scenario), scenario), []
    for day in range(days):
        simulated = stock_alone(snapshot.load(start, scenario), scenario.seed * 100_000 + day)
        prices = [simulated.stock.price]
        for minute in range(OPENING_BELL, CLOSING_BELL, MINUTE):
            move_stock(simulated, minute, minute + MINUTE, 5 * SECOND)
            prices.append(simulated.stock.price)
        shapes.append(shape_of(prices))
    return np.median(shapes, axis=0)


def shape_of(prices):
    """The first and the last half hour's volatility over midday's, the clustering, and the excess kurtosis."""
    moves = np.diff(np.log(prices))
    midday, sizes = moves[150:240].std(), np.abs(moves)
    kurtosis = ((moves - moves.mean()) ** 4).mean() / moves.var() ** 2 - 3
    return moves[:30].std() / midday, moves[-30:].std() / midday, np.corrcoef(sizes[1:], sizes[:-1])[0, 1], kurtosis


def _true_volatilities(played):
    simulated = played.market._state.simulated[played.symbol]
    return simulated.fair.pricer.options(simulated.price, played.market.now)[0].volatility


def volatility_against_the_stock(scenario, days):
    """By the minute, for a month's option at the money: the correlation, and the points for a fall of 1%."""
    start, changes = snapshot.dump(Market(scenario), scenario), []
    for day in range(days):
        simulated, seen = stock_alone(snapshot.load(start, scenario), scenario.seed * 100_000 + day), []
        surface = simulated.surface
        expiry = min(surface.curves, key=lambda each: abs((each - scenario.date).days - 30))
        for now in range(OPENING_BELL + MINUTE, CLOSING_BELL, MINUTE):
            move_stock(simulated, now - MINUTE, now, 10 * SECOND)
            simulated.fair.price_in(now)
            stock = simulated.stock.level
            seen.append((np.log(stock), *surface.volatilities(expiry, [stock], stock, now)))
        changes += np.diff(np.array(seen), axis=0).tolist()
    moves, changes = np.array(changes).T
    return np.corrcoef(moves, changes)[0, 1], -np.polyfit(moves, changes, 1)[0]


def rises_in_a_crash(scenario, percent=-10):
    """Every series' change of volatility, in points."""
    played = Played(scenario)
    played.to(5)
    before = _true_volatilities(played)
    played.send(do.GapStock(played.symbol, percent))
    return 100 * (_true_volatilities(played) - before)

"""The debrief's parts and the fees, against a recount from the raw events of varied sessions."""

import datetime
from collections import Counter, defaultdict
from functools import cache
from random import Random

import pytest
from msgspec.structs import replace

from console.review.debrief.results import Debrief
from console.views.folds.apply import apply_events
from console.views.positions import greeks, pnl
from console.views.view import View
from emulator.files.scenarios.reader import read_scenario
from emulator.market import Market
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import MINUTE, OPENING_BELL, SECOND, SIDES, SIGN
from tests.support import flow

FEES = {"fee_maker": -7, "fee_taker": 41, "fee_firm": 53, "fee_professional": 31, "fee_priority": 3, "fee_routing": 59}
COSTS = {**FEES, "stock_fee": 33, "stock_spread": 3, "stock_impact": 5}
SIMULATED = """
edition = {edition}
seed = {seed}
date = 2027-01-15
steps = [
  {{ at = 09:29:45, do = "risk", member = "PMM", symbol = "SIM", period = 5, volume = 70, percent = 99, vega = 999, delta = 999 }},
  {{ do = "risk", member = "PMM", symbol = "SIM", book = "complex", period = 5, volume = 40, percent = 99, vega = 999, delta = 999 }},
  {{ do = "auto_quote", member = "PMM", symbol = "SIM", on = true, size = 40, strategies = true, reenter_after = 5 }},
  {{ do = "auto_open", member = "PMM", symbol = "SIM", on = true }},
  {{ do = "hold", member = "PMM", symbol = "SIM", qty = 30, price = 5.25, series = "SIM270115C00045000" }},
  {{ do = "hold", member = "PMM", symbol = "SIM", qty = -700, price = 49.80 }},
  {{ do = "auto_hedge", member = "PMM", symbol = "SIM", on = true, band = 2000 }},
]
[[classes]]
symbol = "SIM"
pmm = "PMM"
cmms = ["CMM1"]
expiries = [2027-01-15, 2027-02-19]
strikes = [45, 50, 55]
simulate = {{ price = 50, volatility = 0.5, rate = 0.05, venues = ["AWX"], orders_per_minute = 60, complex_share = 0.2 }}
"""  # noqa: E501


@cache
def scripted(seed):
    """Every kind of command, over days. With even seeds there are fees, and with every fourth the user is a broker."""
    draw, user = Random(seed), "EAM1" if seed % 4 == 0 else "PMM"
    changes = {} if seed % 2 else {**COSTS, "settlement": "shares"}
    classes = tuple(replace(each, settings=each.settings.changed(changes)) for each in flow.CLASSES)
    market, events = Market(replace(flow.SCENARIO, classes=classes, user=user)), []
    for _, caused in flow.play(market, draw, 900):
        events += caused
        if draw.random() < 0.01:
            events += market.send(do.TradeStock(user, "XYZ", draw.choice(SIDES), draw.randint(1, 9000)))
            events += market.advance_to(market.now + draw.randrange(40 * SECOND))
    return market, events


@cache
def simulated(seed):
    """Positions carried in, an expiry and a long weekend, in each edition."""
    market = Market(read_scenario(SIMULATED.format(edition=1 + seed % 2, seed=seed))[0])
    events = market.advance_to(OPENING_BELL + 90 * SECOND)
    events += market.send(do.NextDay(datetime.date(2027, 1, 19)))
    return market, events + market.advance_to(market.now + OPENING_BELL + 75 * SECOND)


def fills_with_fees(scenario, events):
    """By `seq`: the user's signed contracts and fee. A leg's taker is whoever's complex fill comes first."""
    view, capacity, fills = View.of(scenario), {}, defaultdict(list)
    for place, event in enumerate(events):
        apply_events(view, [event])
        if isinstance(event, ev.Accepted):
            capacity[event.id] = event.capacity
        elif isinstance(event, ev.Routed) and event.member == scenario.user:
            fee = view.class_of(event.series).settings.fee_routing
            fills[event.seq].append((SIGN[event.side] * event.qty, event.qty * fee))
        elif isinstance(event, ev.Trade):
            each = view.class_of(event.series)
            buyer_takes, seller_takes = (one in ("incoming", "complex") for one in (event.buy_basis, event.sell_basis))
            if buyer_takes and seller_takes:
                first = next(one for one in events[place:] if isinstance(one, ev.ComplexFill))
                buyer_takes = next(leg.side for leg in first.legs if leg.series == event.series) == "buy"
                seller_takes = not buyer_takes
            for member, order, sign, takes in (
                (event.buyer, event.buy_id, 1, buyer_takes),
                (event.seller, event.sell_id, -1, seller_takes),
            ):
                if member == scenario.user:
                    kind = capacity.get(order, "firm")
                    if kind == "firm" and member in (each.pmm, *each.cmms):
                        kind = "taker" if takes else "maker"
                    fills[event.seq].append((sign * event.qty, event.qty * getattr(each.settings, f"fee_{kind}")))
    return fills


def recount(scenario, events):
    """Each part by itself, none as a remainder. A view is asked only for prices."""
    view, fills = View.of(scenario), fills_with_fees(scenario, events)
    parts, young, lots, shares = defaultdict(Counter), [], defaultdict(list), defaultdict(list)
    corrected = {each.trade: each for each in events if isinstance(each, ev.Correction)}

    def mark(series):
        return pnl.mark(view, view.account.positions[series])

    def age(until):
        while young and young[0][0] + MINUTE < until:
            _, series, qty, value = young.pop(0)
            parts[view.series[series].symbol]["adverse"] += 100 * qty * (mark(series) - value)
            lots[series].append((qty, mark(series)))

    def close(series, worth):
        parts[view.series[series].symbol]["moves"] += worth - sum(100 * qty * at for qty, at in lots.pop(series, ()))

    def held(series):
        return sum(qty for qty, _ in lots.get(series, ()))

    for event in events:
        age(event.at + MINUTE + 1 if isinstance(event, ev.DayStarted) else event.at)
        for qty, fee in fills.get(event.seq, ()):
            standing, value = corrected.get(event.seq, event), view.series[event.series].mark()
            qty, fee = (0, 0) if isinstance(standing, ev.TradeBusted) else (qty, fee)
            value = standing.price if value is None else value
            parts[view.series[event.series].symbol].update(edge=100 * qty * (value - standing.price), fees=-fee)
            young.append((event.at, event.series, qty, value))
        apply_events(view, [event])
        if isinstance(event, ev.SeriesExpired) and view.classes[event.symbol].settings.settlement == "cash":
            for series in set(event.series) & set(lots):
                close(series, 100 * held(series) * mark(series))
        match event if getattr(event, "member", None) == scenario.user else None:
            case ev.Held():
                (lots[event.series] if event.series else shares[event.symbol]).append((event.qty, event.price))
            case ev.StockTraded():
                shares[event.symbol].append((SIGN[event.side] * event.qty, event.price))
                parts[event.symbol]["fees"] -= event.fee
            case ev.Exercised() | ev.Assigned():
                close(event.series, 100 * held(event.series) * parse_series(event.series).intrinsic(event.price))
                shares[event.symbol].append((event.shares, event.price))
            case ev.CashSettled() | ev.Lapsed():
                close(event.series, getattr(event, "amount", 0))
            case ev.DividendPaid() | ev.InterestPaid():
                parts[event.symbol]["carry"] += event.amount
    age(float("inf"))
    for series in list(lots):
        close(series, 100 * held(series) * mark(series))
    for symbol, deals in shares.items():
        parts[symbol]["hedging"] += sum(qty * (view.classes[symbol].stock - price) for qty, price in deals)
    return parts, view


@pytest.mark.parametrize(("play", "seed"), [*((scripted, n) for n in range(12)), *((simulated, n) for n in range(4))])
def test_the_parts_are_as_recounted_and_add_up_to_the_desks_figure(play, seed):
    market, events = play(seed)
    debrief = Debrief(market.scenario)
    debrief.apply(events)
    splits = debrief.finish(market.now).splits()
    parts, desk = recount(market.scenario, events)
    assert splits and set(splits) == set(parts)
    for symbol, split in splits.items():
        assert split._asdict() == {name: parts[symbol][name] for name in split._fields}
        assert split.total == greeks.table(desk, "class", symbol)[0].profit
    assert sum(each.total for each in splits.values()) == pnl.total_profit(desk)
    assert sum(each.fees for each in splits.values()) == -desk.account.fees
    fills = fills_with_fees(market.scenario, events)
    busted = {each.trade for each in events if isinstance(each, ev.TradeBusted)}
    assert desk.account.fill_fees == {
        each.seq: sum(fee for _, fee in fills[each.seq]) for each in desk.blotter.own_trades if each.seq not in busted
    }


@pytest.mark.parametrize(("play", "seed"), [*((scripted, n) for n in range(0, 12, 2)), (simulated, 1), (simulated, 3)])
def test_the_cash_that_earns_interest_is_the_desks(play, seed):
    market, events = play(seed)
    view = View.of(market.scenario)
    for event in events:
        if isinstance(event, ev.InterestPaid) and event.member == view.user:
            assert event.balance == cash(view, event.symbol)
        apply_events(view, [event])
    assert view.account.fees
    for symbol in view.classes:
        assert market._state.account(view.user, symbol).cash == cash(view, symbol)


def cash(view, symbol):
    account = view.account
    held = [each for each in account.positions.values() if each.symbol == symbol]
    held += [account.shares[symbol]] if symbol in account.shares else []
    return sum(each.cash - each.fees for each in held) + (account.carry[symbol].total if symbol in account.carry else 0)

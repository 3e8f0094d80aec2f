"""This module invents a PMM's whole bin from a seed: a scenario's `[bin]` table becomes classes and steps."""

import datetime
from collections.abc import Iterator
from math import exp
from random import Random
from typing import Any, NamedTuple

from msgspec import Struct
from msgspec.structs import astuple

from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import parse_series
from emulator.model.quote_terms import USUAL_GUARDS
from emulator.model.scenario import PRE_OPEN, Step
from emulator.model.units import MILLISECOND, MINUTE, OPENING_BELL, SECOND, SIDES, format_time
from emulator.pricing import calendar

MOST_CLASSES = 500
_FIRST, _VOWELS, _THEN = "BCDFGHJKLMNPRSTVWZ", "AEIOU", "LMNRSTV"
_STRIKE_STEPS = (0.5, 1, 2.5, 5, 10)
_WRONG_AT_THE_OPEN = ("imbalance", "no_auto_open", "no_quotes", "late_venues", "late_stock", "delayed")
_TROUBLE_LATER = ("sweep", "straddles", "gap", "halt", "frozen_feed")
_WITH_COMPLEX_FLOW = 0.15
_RIVALS, _OTHERS_COME = ("CMM1", "CMM2"), OPENING_BELL + 10 * MINUTE
_VENUES_COME, _DELAY_ENDS = OPENING_BELL + 150 * SECOND, OPENING_BELL + 2 * MINUTE


class Bin(Struct, frozen=True, kw_only=True):
    """Invented classes in which the user is the PMM, with its risk parameters set and its auto-quoter on."""

    classes: int = 200
    series: int = 400
    """A class has this many series on average."""
    seed: int | None = None
    """The scenario's seed is used if none is given."""
    trouble: bool = True
    """If this is true, some classes have something wrong at the open, and others meet trouble later on."""


class _Invented(NamedTuple):
    table: dict[str, Any]
    """The class's table is spelled as in a scenario file."""
    activity: float
    """An average class has an activity of 1."""
    atm_call: str
    """This is the at-the-money call of the first expiry."""


def invent(
    wanted: Bin, seed: int, date: datetime.date, user: str, model: int = 2
) -> tuple[list[dict[str, Any]], list[Step]]:
    """Return the classes' tables, in the order of their symbols, and the steps, in the order of time."""
    if not 1 <= wanted.classes <= MOST_CLASSES:
        raise InputError(f"classes must be from 1 to {MOST_CLASSES}")
    if not 20 <= wanted.series <= 4_000:
        raise InputError("series must be from 20 to 4,000")
    seed = seed if wanted.seed is None else wanted.seed
    draw, symbols = Random(f"{seed}/bin"), [symbol_of(number) for number in range(wanted.classes)]
    # A class's size falls with the square root of its rank.
    weights = [(rank + 2) ** -0.5 for rank in range(wanted.classes)]
    activities = [weight * len(weights) / sum(weights) for weight in weights]
    classes = [
        _invent_class(symbol, activity, wanted.series, date, user, Random(f"{seed}/bin/{symbol}"))
        for symbol, activity in zip(symbols, activities, strict=True)
    ]
    # The largest classes open without fuss, and every kind of trouble has its turn.
    count = max(1, round(0.85 * wanted.classes**0.5)) * wanted.trouble
    quiet = classes[len(classes) // 5 :]
    wrong = {each.table["symbol"]: _WRONG_AT_THE_OPEN[n % 6] for n, each in enumerate(draw.sample(quiet, count))}
    steps = [step for each in classes for step in _morning(each, user, wrong.get(each.table["symbol"]))]
    sound = [each for each in classes if each.table["symbol"] not in wrong]
    for number, each in enumerate(draw.sample(sound, min(len(sound), count))):
        at = OPENING_BELL + 4 * MINUTE + number * 40 * SECOND + draw.randrange(20) * SECOND
        steps += _trouble(_TROUBLE_LATER[number % len(_TROUBLE_LATER)], each, user, at, draw)
    if wanted.trouble:
        steps.append(Step(OPENING_BELL + 15 * MINUTE, do.ShockMarket(-1.0, 1.0)))
    if model > 2:
        steps += _complex_books(classes, user, wanted.trouble, draw)
        _give_earnings(classes, date, Random(f"{seed}/bin/earnings"))
    tables = sorted((each.table for each in classes), key=lambda table: table["symbol"])
    return tables, sorted(steps, key=lambda step: step.at)


def _complex_books(classes: list[_Invented], user: str, trouble: bool, draw: Random) -> list[Step]:
    """Have the user quote strategies in the larger classes, of which a few are swept. The rest get no complex flow."""
    larger, steps = classes[: max(1, round(_WITH_COMPLEX_FLOW * len(classes)))], []
    for each in classes[len(larger) :]:
        each.table["simulate"]["complex_share"] = 0
    for each in larger:
        symbol = each.table["symbol"]
        limits = do.Risk(user, symbol, 5 * SECOND, volume=600, percent=50.0, vega=300, delta=200, book="complex")
        steps += [Step(PRE_OPEN, limits), Step(PRE_OPEN, do.AutoQuote(user, symbol, strategies=True))]
    for number, each in enumerate(draw.sample(larger, round(len(larger) ** 0.5 / 2) * trouble)):
        at = OPENING_BELL + 5 * MINUTE + number * 100 * SECOND + draw.randrange(40) * SECOND
        steps.append(Step(at, do.Sweep(each.table["symbol"], draw.choice(SIDES), "strategy", count=12)))
    return steps


def _give_earnings(classes: list[_Invented], date: datetime.date, draw: Random) -> None:
    """Have a few classes report their earnings, one on each of the next trading days."""
    for each in draw.sample(classes, round(len(classes) ** 0.5 / 3)):
        if (date := calendar.next_trading_day(date)) <= each.table["expiries"][-1]:
            each.table["simulate"]["earnings"] = date


def symbol_of(number: int) -> str:
    """Name a class, alike in every bin so that scenarios can use it. It ends in Q, as hardly any live stock does."""
    first, vowel, then = (letters[number % len(letters)] for letters in (_FIRST, _VOWELS, _THEN))
    return f"{first}{vowel}{then}Q"


def _expiries(date: datetime.date, count: int) -> list[datetime.date]:
    """Choose two monthly and two quarterly expiries. A larger class adds weeks, more quarters and two Januaries."""
    first = date + datetime.timedelta((3 - date.weekday()) % 7 + 1)
    fridays = [first + datetime.timedelta(weeks=week) for week in range(160)]
    monthly = [day for day in fridays if 15 <= day.day <= 21]
    weekly = [day for day in fridays if day not in monthly]
    quarterly = [day for day in monthly[2:] if day.month % 3 == 0]
    januaries = [day for day in monthly[2:] if day.month == 1]
    wanted = [*monthly[:2], *quarterly[:2], januaries[0], weekly[0], monthly[2], quarterly[2], *weekly[1:3]]
    chosen = sorted(list(dict.fromkeys([*wanted, januaries[1], *weekly[3:6], *monthly[3:]]))[:count])
    return [day if calendar.is_trading_day(day) else calendar.previous_trading_day(day) for day in chosen]


def _invent_class(symbol: str, activity: float, mean: int, date: datetime.date, user: str, draw: Random) -> _Invented:
    pairs = mean * activity / 2
    expiries = _expiries(date, max(1, min(16, round(0.4 * pairs**0.5))))
    count = max(3, round(pairs / len(expiries)))
    # A class has many strikes only if its stock is dear enough for them.
    price = max(0.55 * count, min(400.0, 45 * activity**0.7 * exp(draw.gauss(0, 0.5))))
    step = max(each for each in _STRIKE_STEPS if each == _STRIKE_STEPS[0] or each * count <= 1.2 * price)
    centre = round(price / step)
    strikes = [(centre + number - count // 2) * step for number in range(count)]
    # Most stocks open within seconds. The smaller ones straggle.
    late = min(200.0, draw.expovariate(1 / 3) if draw.random() < 0.45 * activity + 0.3 else draw.expovariate(1 / 50))
    simulate: dict[str, Any] = {
        "price": round(price, 2),
        "volatility": round(min(0.9, 0.34 * activity**-0.2 * exp(draw.gauss(0, 0.25))), 2),
        "rate": 0.04,
        "venues": ["AWX1", "AWX2"],
        "spread": round(min(3.0, max(1.0, 2.2 * activity**-0.6)), 1),
        "opens_at": format_time(OPENING_BELL + round(late * 1000) * MILLISECOND),
        "opening_orders": round(3 * activity),
        "orders_per_minute": round(min(120.0, 3 * activity**2.2), 1),
    }
    if draw.random() < 0.4:
        first = date + datetime.timedelta(draw.randrange(2, 90))
        dates = (calendar.next_trading_day(first + datetime.timedelta(91 * quarter)) for quarter in range(9))
        amount = max(0.01, round(price * draw.uniform(0.002, 0.008), 2))
        simulate["dividends"] = [{"date": each, "amount": amount} for each in dates if each <= expiries[-1]]
    table = {
        "symbol": symbol, "pmm": user, "cmms": list(_RIVALS), "expiries": expiries, "strikes": strikes,
        "ticks": "penny" if activity > 1.2 else "standard", "multi_listed": True, "rapid_delay": 60,
        "simulate": simulate,
    }  # fmt: skip
    return _Invented(table, activity, parse_series(f"{symbol} {expiries[0]} {centre * step:f} C").symbol)


def _morning(each: _Invented, user: str, wrong: str | None) -> Iterator[Step]:
    """Yield a class's steps for the morning. If what is `wrong` lies in the class's table, change the table."""
    symbol, simulate, size = each.table["symbol"], each.table["simulate"], 50 if each.activity > 1.2 else 20
    commands: list[do.Command] = [
        do.Risk(user, symbol, 5 * SECOND, volume=12 * size + 300, percent=25.0, vega=8 * size + 100, delta=6 * size),
        do.QuoteGuards(user, symbol, *astuple(USUAL_GUARDS)),
        do.AutoQuote(user, symbol, wrong != "no_quotes", size=size),
        do.AutoOpen(user, symbol, wrong not in ("no_auto_open", "late_venues")),
    ]
    match wrong:
        case "imbalance":  # With anyone else's offer there, the order would be routed or handed over instead.
            each.table["multi_listed"], simulate["venues_open_at"] = False, format_time(_OTHERS_COME)
            commands += [do.Competitor(member=rival, symbol=symbol, on=False) for rival in _RIVALS]
            yield from (Step(_OTHERS_COME, do.Competitor(member=rival, symbol=symbol, on=True)) for rival in _RIVALS)
            simulate["opens_at"] = format_time(OPENING_BELL + 2 * SECOND)
            commands.append(do.Order(f"{symbol}-open", "EAM1", "priority", each.atm_call, "buy", 150 + size))
        case "late_venues":
            simulate["venues_open_at"], simulate["opens_at"] = format_time(_VENUES_COME), format_time(OPENING_BELL)
        case "late_stock":
            simulate["opens_at"] = format_time(OPENING_BELL + 5 * MINUTE)
        case "delayed":
            commands.append(do.Delay(symbol, True))
            yield Step(_DELAY_ENDS, do.Delay(symbol, False))
    yield from (Step(PRE_OPEN, command) for command in commands)


def _trouble(kind: str, each: _Invented, user: str, at: int, draw: Random) -> list[Step]:
    symbol, sign = each.table["symbol"], draw.choice((-1, 1))
    match kind:
        case "sweep":
            return [Step(at, do.Sweep(symbol, "buy", "call" if sign > 0 else "put", count=14))]
        case "straddles":
            return [Step(at, do.Sweep(symbol, "buy", "straddle", count=30))]
        case "gap":
            return [Step(at, do.GapStock(symbol, sign * round(draw.uniform(2.5, 5), 1)))]
        case "halt":
            return [Step(at, do.Halt(symbol)), Step(at + 90 * SECOND, do.UnderlyingOpen(symbol))]
    return [Step(at, do.FreezeFeed(user, True, symbol)), Step(at + 30 * SECOND, do.FreezeFeed(user, False, symbol))]

"""The trading calendar says when the market is open, and when a series stops trading and settles."""

import datetime

from emulator.model.instruments.symbols import Contract
from emulator.model.instruments.underlyings import MORNING_SETTLED_MONTHLIES, MORNING_SETTLED_ROOTS
from emulator.model.settings import Settings
from emulator.model.units import CLOSING_BELL, DAY, HOUR, OPENING_BELL
from emulator.pricing import holidays

HALF_DAY_CLOSE = 13 * HOUR
ONE_DAY = datetime.timedelta(days=1)
_FRIDAY, _SATURDAY = 4, 5


def why_closed(day: datetime.date) -> str | None:
    """Return `a Saturday`, `a Sunday` or the holiday's name, or None for a trading day."""
    if day.weekday() >= _SATURDAY:
        return "a Saturday" if day.weekday() == _SATURDAY else "a Sunday"
    return holidays.closed_days(day.year).get(day)


def is_trading_day(day: datetime.date) -> bool:
    return why_closed(day) is None


def closing_time(day: datetime.date) -> int:
    """Return when stocks close."""
    return HALF_DAY_CLOSE if day in holidays.half_days(day.year) else CLOSING_BELL


def next_trading_day(day: datetime.date) -> datetime.date:
    while not is_trading_day(day := day + ONE_DAY):
        pass
    return day


def previous_trading_day(day: datetime.date) -> datetime.date:
    while not is_trading_day(day := day - ONE_DAY):
        pass
    return day


def settlement_day(expiry: datetime.date) -> datetime.date:
    """Return the last trading day on or before the date in a series' symbol."""
    return expiry if is_trading_day(expiry) else previous_trading_day(expiry)


def is_morning_settled(contract: Contract) -> bool:
    """A monthly series may be dated on the Saturday after the third Friday, or on the day before a holiday."""
    if contract.root not in MORNING_SETTLED_MONTHLIES:
        return contract.root in MORNING_SETTLED_ROOTS
    fifteenth = contract.expiry.replace(day=15)
    third_friday = fifteenth + (_FRIDAY - fifteenth.weekday()) % 7 * ONE_DAY
    return settlement_day(contract.expiry) == settlement_day(third_friday)


def last_trading_day(contract: Contract) -> datetime.date:
    """A series that settles on a morning's opening prices stops trading the day before."""
    day = settlement_day(contract.expiry)
    return previous_trading_day(day) if is_morning_settled(contract) else day


# In a class, which may or may not keep to the calendar


def refusal_of(day: datetime.date) -> str | None:
    why = why_closed(day)
    return why and f"the market is closed on {day} ({why}); the next trading day is {next_trading_day(day)}"


def closes_at(day: datetime.date, settings: Settings) -> int:
    """Return when a class closes. One that outlasts the stock does so by as much on a half day."""
    stock = closing_time(day) if settings.trading_calendar else CLOSING_BELL
    return min(settings.closes_at, stock + max(0, settings.closes_at - CLOSING_BELL))


def trades_until(contract: Contract, settings: Settings) -> datetime.date:
    """Return a series' last trading day. Even without the calendar, a Saturday's series last trades on Friday."""
    if settings.trading_calendar:
        return last_trading_day(contract)
    return contract.expiry - ONE_DAY if contract.expiry.weekday() == _SATURDAY else contract.expiry


def settles_at(first_day: datetime.date, contract: Contract, settings: Settings) -> int:
    """Return the time at which a series' settlement price is known, counted from the first day's midnight."""
    if settings.trading_calendar and is_morning_settled(contract):
        return (settlement_day(contract.expiry) - first_day).days * DAY + OPENING_BELL
    day = trades_until(contract, settings)
    return (day - first_day).days * DAY + closing_time(day)

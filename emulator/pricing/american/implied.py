"""Implied volatility is found on the same model that gives the values."""

import numpy as np

from emulator.pricing.american.closed_form import CashDividends, Floats, Options, black, european, moving_part
from emulator.pricing.american.premium import early_exercise
from emulator.pricing.stages import Stages, at_once

_LEAST, _MOST = 0.01, 10.0
_CLOSE_ENOUGH = 0.002
"""The search ends when the model is within this many cents of the price."""
_NO_TIME_VALUE = 1e-6
_HALVINGS, _MOST_TRIES = 30, 24


def implied_volatility(
    prices: Floats, stock: float, options: Options, dividends: CashDividends = (), *, american: bool
) -> Floats:
    """Return the volatility from 1% to 1,000% that gives each price, or NaN. The volatility in `options` is ignored."""
    return at_once(implied_in_stages(prices, stock, options, dividends, american=american))


def implied_in_stages(
    prices: Floats, stock: float, options: Options, dividends: CashDividends = (), *, american: bool
) -> Stages[Floats]:
    found = _european(prices, stock, options, dividends)
    if american:
        found[~(prices > options.sign * (stock - options.strike) + _NO_TIME_VALUE)] = _LEAST
        left = np.flatnonzero(found > _LEAST)
        found[left] = yield from _american(
            prices[left], stock, options._replace(volatility=found).only(left), dividends
        )
    return np.where((found > _LEAST) & (found < _MOST), found, np.nan)


def _european(prices: Floats, stock: float, options: Options, dividends: CashDividends) -> Floats:
    """Find European implied volatilities by bisection. A price outside the range gets the range's nearer end."""
    sign, strike, years, _, rate, dividend = options
    held, paid = moving_part(stock, options, dividends) * np.exp(-dividend * years), strike * np.exp(-rate * years)
    root, low, width = np.sqrt(years), np.full(strike.shape, _LEAST), _MOST - _LEAST
    for _ in range(_HALVINGS):
        width /= 2
        low += width * (black(sign, held, paid, (low + width) * root) < prices)
    low[~(prices > np.maximum(sign * (held - paid), 0) + _NO_TIME_VALUE)] = _LEAST
    return np.where(low + 2 * width > _MOST, _MOST, low)


def _american(prices: Floats, stock: float, options: Options, dividends: CashDividends) -> Stages[Floats]:
    """Find American implied volatilities by bracketed secants. The European ones in `options` are upper bounds."""
    found, left = np.full(prices.shape, np.nan), np.arange(prices.size)
    low, high, trial = np.full(prices.shape, _LEAST), options.volatility, options.volatility
    before, missed_before = trial, np.zeros_like(trial)
    for attempt in range(_MOST_TRIES):
        yield
        some = options.only(left)._replace(volatility=trial)
        premium = early_exercise(stock, some, dividends).value
        missed = european(stock, some, dividends).value + premium - prices[left]
        low, high = np.where(missed < 0, trial, low), np.where(missed < 0, high, trial)
        hit = (np.abs(missed) < _CLOSE_ENOUGH) | ((high - low < 1e-6) & (low > _LEAST))
        found[left[hit]] = trial[hit]
        if attempt:
            with np.errstate(divide="ignore", invalid="ignore"):
                guess = trial - missed * (trial - before) / (missed - missed_before)
        else:
            guess = _european(prices - premium, stock, some, dividends)
        # A price that is still too low after several tries may have no volatility, which a try at the least settles.
        fallback = np.where((low == _LEAST) & (attempt >= 3) & (attempt <= 4), _LEAST, (low + high) / 2)
        guess = np.where((guess > low) & (guess < high), guess, fallback)
        going = ~hit & (high > _LEAST) & (low < _MOST)
        if not going.any():
            break
        left, low, high, before, missed_before, trial = (
            left[going],
            low[going],
            high[going],
            trial[going],
            missed[going],
            guess[going],
        )
    return found

"""Theoretical values: Black's European model, anchored to the prices that a class starts with."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from math import erf, exp, log, sqrt

from py_lets_be_rational import black, implied_volatility_from_a_transformed_rational_guess
from py_lets_be_rational.exceptions import VolatilityValueException

from emulator.model.scenario import SeedPrice, Simulation
from emulator.model.symbols import Contract, Right, parse_series
from emulator.model.units import CLOSING_BELL, DAY, MINUTE, OPENING_BELL

YEAR = 365 * DAY
LEAST_VALUE = 0.3
"""In cents. A worthless series is still offered at the lowest increment."""


def years_left(expiry: datetime.date, first_day: datetime.date, now: int) -> float:
    """Time to the close on the expiry date. Nothing decays before the session's first opening bell."""
    return max((expiry - first_day).days * DAY + CLOSING_BELL - max(now, OPENING_BELL), MINUTE) / YEAR


def black_delta(forward: float, strike: float, volatility: float, years: float, sign: int) -> float:
    spread = volatility * sqrt(years)
    call = 0.5 * (1 + erf((log(forward / strike) / spread + spread / 2) / sqrt(2)))
    return call if sign > 0 else call - 1


def implied_volatility(price: float, forward: float, strike: float, years: float, sign: int) -> float | None:
    try:
        found = float(implied_volatility_from_a_transformed_rational_guess(price, forward, strike, years, sign))
    except (VolatilityValueException, ArithmeticError, ValueError):
        return None
    return found if 0.01 <= found <= 10 else None


def delta_at_price(series: str, price: float, stock: int, first_day: datetime.date, now: int) -> float | None:
    """The delta that an option's own price implies, where there is no simulated market to ask."""
    contract = parse_series(series)
    terms = (stock, contract.strike / 10)
    years, sign = years_left(contract.expiry, first_day, now), 1 if contract.right == "C" else -1
    volatility = implied_volatility(price, *terms, years, sign)
    return None if volatility is None else black_delta(*terms, volatility, years, sign)


@dataclass(slots=True)
class Option:
    """One series as the simulated market sees it. Money is in cents."""

    expiry: datetime.date
    strike: float
    sign: int
    volatility: float
    carry: float
    """The annual rate at which the forward stands above the stock."""
    basis: float = 0.0
    """What the starting price holds beyond the model, per year left: early exercise, discounting, noise."""
    half_width: float = 0.0

    def theo(self, stock: float, years: float) -> float:
        value = black(stock * exp(self.carry * years), self.strike, self.volatility, years, self.sign)
        return max(LEAST_VALUE, float(value) + self.basis * years)

    def delta(self, stock: float, years: float) -> float:
        return black_delta(stock * exp(self.carry * years), self.strike, self.volatility, years, self.sign)


def fit(series: tuple[str, ...], simulation: Simulation, first_day: datetime.date) -> dict[str, Option]:
    """Model every series so that, at the start, its value is the middle of its seed prices."""
    seeds = {seed.series: seed for seed in simulation.prices if seed.ask}
    by_expiry: dict[tuple[str, datetime.date], list[Contract]] = defaultdict(list)
    for contract in map(parse_series, series):
        by_expiry[contract.root, contract.expiry].append(contract)
    options = {}
    for (_, expiry), contracts in by_expiry.items():
        years = years_left(expiry, first_day, 0)
        mids = {(c.strike, c.right): _middle(seeds[symbol]) for c in contracts if (symbol := c.symbol) in seeds}
        forward = _forward(mids, simulation.price)
        implied = _implied_by_strike(mids, forward, years)
        for contract in contracts:
            strike = contract.strike / 10
            if implied:
                volatility = implied.get(contract.strike) or implied[min(implied, key=lambda k: abs(k - strike * 10))]
            else:
                volatility = simulation.volatility * _smile(log(strike / forward))
            carry = log(forward / simulation.price) / years
            option = Option(expiry, strike, 1 if contract.right == "C" else -1, volatility, carry)
            _anchor(option, seeds.get(contract.symbol), simulation.price, years)
            options[contract.symbol] = option
    return options


def _middle(seed: SeedPrice) -> float:
    return ((seed.bid or 0) + (seed.ask or 0)) / 2


def _forward(mids: dict[tuple[int, Right], float], stock: int) -> float:
    """By put-call parity, at the strike where call and put are nearest in price."""
    gaps = [(mid - mids[k, "P"], k) for (k, right), mid in mids.items() if right == "C" and (k, "P") in mids]
    if not gaps:
        return stock
    gap, strike = min(gaps, key=lambda entry: abs(entry[0]))
    forward = strike / 10 + gap
    return forward if stock / 2 < forward < stock * 2 else stock


def _implied_by_strike(mids: dict[tuple[int, Right], float], forward: float, years: float) -> dict[int, float]:
    """From the out-of-the-money option, whose price is all time value."""
    implied = {}
    for (strike, right), mid in mids.items():
        out_of_the_money = (strike / 10 >= forward) == (right == "C")
        if out_of_the_money and (
            found := implied_volatility(mid, forward, strike / 10, years, 1 if right == "C" else -1)
        ):
            implied[strike] = found
    return implied


def _smile(moneyness: float) -> float:
    return min(3.0, 1 - 0.4 * moneyness + 1.5 * moneyness**2)


def _anchor(option: Option, seed: SeedPrice | None, stock: int, years: float) -> None:
    if seed is None:
        option.half_width = min(30.0, 2 + 0.012 * option.theo(stock, years))
        return
    model = black(stock * exp(option.carry * years), option.strike, option.volatility, years, option.sign)
    option.basis = (_middle(seed) - float(model)) / years
    option.half_width = max(0.5, ((seed.ask or 0) - (seed.bid or 0)) / 2)

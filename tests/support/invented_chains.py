"""Option chains whose truth is known, priced by QuantLib on calendar time."""

import datetime
from dataclasses import dataclass, field
from math import ceil, exp, floor, log, sqrt, tanh
from random import Random

import QuantLib as ql

from emulator.pricing import calendar


@dataclass
class Invented:
    symbol: str = "QZX"
    stock: float = 50.0
    day: datetime.date = datetime.date(2025, 3, 11)
    waits: tuple = (24, 59, 129)
    """These are the days to each expiry, which moves on to a trading day."""
    volatility: float = 0.4
    skew: float = -0.05
    rate: float = 0.04
    fee: float = 0.0
    forwards: tuple = ()
    """If given, these are the expiries' forwards, whatever the stock's price."""
    american: bool = True
    rights: str = "CP"
    reach: tuple = (-1.5, 1.5)
    """The strikes run between these standard deviations."""
    strikes: int = 7
    width: float = 0.06
    stale: float = 0.0
    """This share of the quotes is from a stock 3% away."""
    seed: int = 0
    values: dict = field(default_factory=dict)

    @property
    def expiries(self):
        return [calendar.next_trading_day(self.day + datetime.timedelta(wait - 1)) for wait in self.waits]

    def _value(self, right, strike, days, stock, fee, volatility):
        today, count = ql.Date(self.day.day, self.day.month, self.day.year), ql.Actual365Fixed()
        ql.Settings.instance().evaluationDate = today
        process = ql.BlackScholesMertonProcess(
            ql.QuoteHandle(ql.SimpleQuote(stock)),
            *(ql.YieldTermStructureHandle(ql.FlatForward(today, each, count)) for each in (fee, self.rate)),
            ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), volatility, count)),
        )
        exercise = ql.AmericanExercise(today, today + days) if self.american else ql.EuropeanExercise(today + days)
        option = ql.VanillaOption(
            ql.PlainVanillaPayoff(ql.Option.Call if right == "C" else ql.Option.Put, strike), exercise
        )
        tree = ql.BinomialVanillaEngine(process, "lr", 101)
        option.setPricingEngine(tree if self.american else ql.AnalyticEuropeanEngine(process))
        return option.NPV()

    def rows(self):
        draw = Random(self.seed)
        for place, expiry in enumerate(self.expiries):
            days = (expiry - self.day).days
            years, deviation = days / 365, self.volatility * sqrt(days / 365)
            fee = self.rate - log(self.forwards[place] / self.stock) / years if self.forwards else self.fee
            forward, (low, high) = self.stock * exp((self.rate - fee) * years), self.reach
            distances = (low + (high - low) * number / (self.strikes - 1) for number in range(self.strikes))
            for strike in sorted({max(0.5, round(2 * forward * exp(z * deviation)) / 2) for z in distances}):
                near = 3 * tanh(log(strike / forward) / deviation / 3)
                volatility = self.volatility * (1 + self.skew * near + 0.01 * near * near)
                for right in self.rights:
                    stock = self.stock * (draw.choice((0.97, 1.03)) if draw.random() < self.stale else 1)
                    value = self._value(right, strike, days, stock, fee, volatility)
                    self.values[f"{self.symbol}{expiry:%y%m%d}{right}{round(strike * 1000):08d}"] = value
                    middle = value + draw.uniform(-0.2, 0.2) * self.width
                    yield {
                        "Symbol": self.symbol, "Date": self.day, "Underlying Price": f"{self.stock:.2f}",
                        "Expiry": expiry, "Type": right, "Strike": strike, "DTE": days,
                        "Bid": max(0, floor(100 * (middle - self.width / 2))) / 100,
                        "Ask": max(1, ceil(100 * (middle + self.width / 2))) / 100,
                        "IV": f"{volatility:.4f}", "Impl Vol": f"{volatility:.2%}", "IV Mid": f"{100 * volatility:.2f}",
                    }  # fmt: skip

    def text(self, *more, without=(), **cells):
        """Return the file, with `more` columns and `without` others. `cells` replace whole columns."""
        usual = ("Symbol", "Date", "Underlying Price", "Expiry", "Type", "Strike", "Bid", "Ask")
        columns = [each for each in (*usual, *more) if each not in without]
        given = {name.replace("_", " "): cell for name, cell in cells.items()}
        lines = (",".join(str((row | given)[name]) for name in columns) for row in self.rows())
        return "\n".join((",".join(columns), *lines, ""))

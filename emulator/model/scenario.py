"""Everything that decides a run, apart from what the user does in it."""

import datetime

from msgspec import Struct
from msgspec.structs import replace

from emulator.model.commands import AnyCommand, Pace
from emulator.model.curves import Dividend
from emulator.model.drill import Drill
from emulator.model.settings import Listing
from emulator.model.units import HOUR, MINUTE, OPENING_BELL, SECOND, Name, Price, Series, Time

DEFAULT_DATE = datetime.date(2026, 12, 21)
FIRST_STEP = 9 * HOUR
PRE_OPEN = OPENING_BELL - 15 * SECOND
"""When a simulated market comes to life."""
SIMULATED_UNTIL = OPENING_BELL + 5 * MINUTE


class SeedPrice(Struct, frozen=True, gc=False):
    series: Series
    bid: Price | None = None
    ask: Price | None = None


class Simulation(Struct, frozen=True, kw_only=True):
    """A simulated market in one class."""

    price: Price
    """The stock's, before it opens."""
    volatility: float = 0.3
    """Annual, at the money. Where `prices` are given, theirs is used."""
    rate: float = 0.0
    dividend: float = 0.0
    """An annual yield. Where `prices` are given, it follows from their put-call parity."""
    pace: Pace = "normal"
    opens_at: Time = OPENING_BELL
    venues: tuple[Name, ...] = ()
    """The away exchanges that quote the class."""
    venues_open_at: Time | None = None
    """When they begin to quote; by default before the open."""
    opening_orders: int = 6
    orders_per_minute: float = 30
    """In mid-morning. The first minutes are up to three times as busy."""
    complex_share: float = 0.08
    """This and the next two are shares of those orders."""
    directed_share: float = 0.05
    auction_share: float = 0.02
    jumps: bool = True
    """Whether the stock now and then jumps by itself."""
    prices: tuple[SeedPrice, ...] = ()
    """The market at the start, from an option chain."""
    model: int = 1
    """Which edition's prices and participants it has. The keys below are for model 2."""
    spread: float = 1.0
    """The usual width of its markets, as a multiple of what keen competition would leave."""
    dividends: tuple[Dividend, ...] = ()
    prices_date: datetime.date | None = None
    prices_time: Time | None = None
    """With `prices_date`, when `prices` were seen: by default at the opening bell of the first day."""


class Step(Struct, frozen=True, omit_defaults=True):
    at: Time
    command: AnyCommand
    wait: bool = False
    """It comes after everything else that is due at its time, as a person's command does, and not before."""


class Scenario(Struct, frozen=True, kw_only=True):
    classes: tuple[Listing, ...]
    title: str = ""
    seed: int = 0
    date: datetime.date = DEFAULT_DATE
    start: Time = FIRST_STEP
    until: Time = FIRST_STEP
    user: str = "PMM"
    """The member whose desk the console shows."""
    steps: tuple[Step, ...] = ()
    simulations: dict[str, Simulation] = {}
    drill: Drill | None = None
    edition: int = 1
    """Its defaults have been applied to the classes already."""


def on_seed(scenario: Scenario, seed: int) -> Scenario:
    """With that seed, and with the variant of its drill that the seed picks in place of any other."""
    if scenario.drill is None or not scenario.drill.variants:
        return replace(scenario, seed=seed)
    variants = [[Step(move.at, move.command) for move in each if move.command] for each in scenario.drill.variants]
    common = [step for step in scenario.steps if not any(step in each for each in variants)]
    steps = sorted((*common, *variants[seed % len(variants)]), key=lambda step: step.at)
    return replace(scenario, seed=seed, steps=tuple(steps))

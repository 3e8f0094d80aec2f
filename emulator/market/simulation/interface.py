"""These protocols say what a Market and the members' tools may ask of a simulated class of either edition."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

from emulator.market.account import Account
from emulator.market.schedule import Wake
from emulator.model import commands as do
from emulator.model.events import AutoQuoteSet, Bbo, Event, SeriesOpened
from emulator.model.quote_terms import Adjustment, Profile, ProfileChoice, Terms, TermsTable
from emulator.model.top import Top
from emulator.pricing.surface import Surface

Actions = Iterator[do.Command | Event]
"""Actions are commands to carry out and events to announce. Each takes effect before the next is asked for."""


class QuoterStatus(NamedTuple):
    """This says what a member's auto-quoter is doing in one class."""

    running: tuple[do.Book, ...]
    """The auto-quoter quotes these books, or will again by itself after a guard's stop."""
    armed: tuple[do.Book, ...]
    """A guard has stopped the auto-quoter in these books."""
    typed: frozenset[str]
    """The auto-quoter leaves these series and strategies alone, as their quotes were typed."""


def running_books(on: bool, strategies: bool) -> tuple[do.Book, ...]:
    return () if not on else ("simple", "complex") if strategies else ("simple",)


class AutoQuoter(Protocol):
    """These are the controls of a member's auto-quoter in one class."""

    name: str
    on: bool
    strategies: bool
    terms: TermsTable
    profile: ProfileChoice
    in_force: Profile
    reenter_after: int
    adjustments: dict[str, Adjustment]


def controls_event(quoter: AutoQuoter, symbol: str) -> AutoQuoteSet:
    """Make the event that reports how an auto-quoter's controls now stand."""
    profiles = (quoter.profile, quoter.in_force)
    return AutoQuoteSet(quoter.name, symbol, quoter.on, *profiles, quoter.reenter_after, quoter.strategies)


Q = TypeVar("Q", bound=AutoQuoter)


class AutoQuoting(Protocol[Q]):
    """This runs members' auto-quoters in one class, which race the other quoters to the exchange."""

    def auto_quoter(self, member: str, account: Account) -> Q:
        """Return the member's auto-quoter, or a new one that is off and takes no part until given to `requote`."""

    def status_of(self, member: str) -> QuoterStatus | None:
        """Return what the member's auto-quoter is doing here, or None if it has none."""

    def switched(self, quoter: Q, strategies_given: bool) -> Actions:
        """React to the member's switching its auto-quoter on or off."""

    def choose_profile(self, quoter: Q) -> None: ...
    def requote(self, quoter: Q) -> None:
        """Requote after the quoter's controls have changed. It takes over from a simulated rival of the same name."""

    def follow_curves(self, member: str) -> None: ...
    def release(self, quoter: Q, instrument: str) -> None:
        """Hand a typed quote back to the auto-quoter."""

    def readjust(self, quoter: Q, series: Sequence[str]) -> Actions:
        """Send at once the quotes whose adjustments have changed, since a person is waiting."""

    def preview(self, quoter: Q, terms: Terms, series: Iterable[str]) -> dict[str, Top]: ...


class SimulatedClass(Protocol):
    @property
    def symbol(self) -> str: ...
    @property
    def price(self) -> int:
        """Return the stock's price."""

    @property
    def surface(self) -> Surface:
        """Return what the market takes the options to be worth."""

    @property
    def rival_names(self) -> tuple[str, ...]: ...

    @property
    def auto_quoting(self) -> AutoQuoting[Any]: ...

    # The day

    def plan_day(self, midnight: int) -> int:
        """Schedule the day, and return the time at which the class's morning starts."""

    def wake(self, wake: Wake) -> Actions: ...
    def observe(self, event: Event) -> Actions:
        """React to something that happened in this class, or to a member in all of them."""

    def see_top(self, event: Bbo | SeriesOpened) -> None: ...

    # Market control

    def set_pace(self, pace: do.Pace) -> None: ...
    def gap(self, fraction: float, *, sweep: bool) -> Actions: ...
    def shock(self, points: float, *, sweep: bool) -> Actions: ...
    def sweep(self, command: do.Sweep) -> Actions: ...
    def set_competitor(self, member: str, on: bool) -> Actions: ...

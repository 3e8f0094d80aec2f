"""A book holds a series' quotes, resting orders, away prices and value."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from console.views.state.orders import OrderView
from emulator.model import events as ev
from emulator.model.top import NO_TOP, Top, as_top, best_of
from emulator.model.units import SECOND, SIGN, Side

FILL_SHOWN_FOR = 5 * SECOND
LEGGING = "Legging order"
RotationStep = ev.Iteration | ev.Withheld | ev.Converted | ev.Trade | ev.HandedToPmm | ev.Cancelled


class DepthLevel(NamedTuple):
    side: Side
    price: int | None
    size: int
    own: int
    parties: list[str]


@dataclass(slots=True, eq=False)
class BookView:
    """An order book holds what is bid and offered in one series or strategy."""

    quotes: dict[str, Top] = field(default_factory=dict, kw_only=True)
    resting: dict[str, OrderView] = field(default_factory=dict, kw_only=True)
    legging: dict[Side, ev.Legging] = field(default_factory=dict, kw_only=True)
    typed: bool = field(default=False, kw_only=True)
    """The user's latest quote here came from a person, not from the auto-quoter."""
    pulled: Top = field(default=NO_TOP, kw_only=True)
    """This was the user's quote when it was last pulled or removed."""

    def set_quote(self, member: str, quote: Top) -> None:
        if quote.bid_size or quote.ask_size:
            self.quotes[member] = quote
        else:
            self.quotes.pop(member, None)

    def top(self) -> Top:
        """Return the exchange's best displayed bid and ask. Before the open they may cross."""
        if not (self.resting or self.legging):
            return best_of(self.quotes.values())
        tops = list(self.quotes.values())
        shown = [(order.side, order.price, order.shown) for order in self.resting.values()]
        for side, price, size in shown + [(leg.side, leg.price, leg.qty) for leg in self.legging.values()]:
            if size and price is not None:
                tops.append(as_top((price, size, None, 0) if side == "buy" else (None, 0, price, size)))
        return best_of(tops)

    def depth(self, side: Side, user: str) -> list[DepthLevel]:
        """Return the displayed interest by price, with market orders first and then the best price."""
        entries = [(*quote.side(side), member, member) for member, quote in self.quotes.items()]
        entries += [
            (order.price, order.shown, order.member, order.badge)
            for order in self.resting.values()
            if order.side == side
        ]
        if leg := self.legging.get(side):
            entries.append((leg.price, leg.qty, leg.member, LEGGING))
        levels: dict[int | None, DepthLevel] = {}
        for price, size, member, name in entries:
            if size:
                _, _, total, own, parties = levels.get(price) or DepthLevel(side, price, 0, 0, [])
                own += size * (member == user)
                levels[price] = DepthLevel(side, price, total + size, own, [*parties, f"{name} {size:,}"])
        return sorted(levels.values(), key=lambda at: (at.price is not None, -SIGN[side] * (at.price or 0)))


@dataclass(slots=True, eq=False)
class SeriesView(BookView):
    """A new field needs a place in `series_columns`, to be kept in checkpoints."""

    series: str
    symbol: str
    away: dict[str, Top] = field(default_factory=dict)
    valued: ev.Valued | None = None
    last: int | None = None
    last_mark: int | None = None
    """This was the mark before the book last changed. It is kept only for an unsimulated series that the user held."""
    volume: int = 0
    """This many contracts have traded in the series today."""
    priced_at: int | None = None
    """This was the market's value of the series when the user last priced a quote in it."""
    pulled_at: tuple[int | None, int | None] = (None, None)
    """These are the pulled quote's `priced_at`, and the stock's price when it was pulled."""
    fills: tuple[ev.Trade, ...] = ()
    """The user's latest trade in the series, and those just before it, are kept here while they are shown."""
    backup: str | None = None
    rotation: tuple[ev.Event, ...] = ()
    """These are the events of the series' latest rotation."""
    over_limit: bool = False
    """The user's quote is over the maximum spread, so whether it counts depends on the others' quotes."""

    def copy(self) -> "SeriesView":
        return replace(
            self, quotes=dict(self.quotes), resting=dict(self.resting), legging=dict(self.legging), away=dict(self.away)
        )

    def away_top(self) -> Top:
        return best_of(self.away.values())

    def national_top(self) -> Top:
        return best_of([self.top(), *self.away.values()])

    def others_top(self, user: str) -> Top:
        """Return the best quotes of the other market makers and the away exchanges."""
        return best_of([*(top for member, top in self.quotes.items() if member != user), *self.away.values()])

    def worth(self, user: str) -> int | None:
        """Return the simulated market's theoretical value or, without one, the middle of the others' quotes."""
        return self.valued.theo if self.valued else _rounded_middle(self.others_top(user))

    def live_value(self) -> int | None:
        """Return the simulated market's theoretical value or, without one, the NBBO midpoint."""
        return self.valued.theo if self.valued else _rounded_middle(self.national_top())

    def mark(self) -> int | None:
        """Return the live value or, once the market loses a side, the last mark held within the side that is left."""
        if self.valued is None and self.last_mark is not None:
            bid, _, ask, _ = self.national_top()
            if not (bid and ask):
                return min(self.last_mark, ask) if ask else max(self.last_mark, bid or 0)
        return self.live_value()

    def keep_mark(self) -> None:
        """Save the mark before a change that may take a side away. The first one saved is a two-sided market's."""
        if self.valued is None:
            bid, _, ask, _ = self.national_top()
            if (bid and ask) or self.last_mark is not None:
                self.last_mark = self.mark()


def _rounded_middle(top: Top) -> int | None:
    return round(middle) if (middle := top.middle) else None

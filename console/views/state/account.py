"""The account holds the user's positions and cash, in cents."""

from dataclasses import dataclass, field

from emulator.model.events import StockTraded
from emulator.model.measures.fees import OptionFees, StockPressure
from emulator.model.units import SECOND


@dataclass(slots=True, eq=False)
class Position:
    series: str
    symbol: str
    qty: int = 0
    cash: int = 0
    """The cash is before fees."""
    fees: int = 0
    edge: int = 0
    """The edge sums each fill's price against the mark at that moment."""
    bought: int = 0
    sold: int = 0
    last_price: int = 0
    expired: bool = False
    """An expired series has left the list. Any contracts that remain wait for the price that settles them."""


@dataclass(slots=True, eq=False)
class Shares:
    qty: int = 0
    cash: int = 0
    fees: int = 0
    bought: int = 0
    sold: int = 0
    pressure: StockPressure = field(default_factory=StockPressure)
    last_trade: StockTraded | None = None


@dataclass(slots=True, eq=False)
class Carry:
    dividends: int = 0
    interest: int = 0

    @property
    def total(self) -> int:
        return self.dividends + self.interest


@dataclass(slots=True, eq=False)
class Account:
    option_fees: OptionFees
    positions: dict[str, Position] = field(default_factory=dict)
    shares: dict[str, Shares] = field(default_factory=dict)
    """Shares and carry are keyed by class."""
    carry: dict[str, Carry] = field(default_factory=dict)
    edge: int = 0
    fees: int = 0
    """These are the fees on options and stock together. A rebate is negative."""
    fill_fees: dict[int, int] = field(default_factory=dict)
    """This holds the fee of each of the user's trades that is in the blotter, by `seq`."""
    fill_edges: dict[int, int] = field(default_factory=dict)
    """This holds the edge of each of those trades that had a market value, by `seq`."""
    samples: list[tuple[int, int, int, int]] = field(default_factory=list)
    """Each sample is a time, the P&L, the edge and the fees. They are thinned as the session grows."""
    next_sample: int = 0
    between_samples: int = SECOND
    delta_neutral: bool = False

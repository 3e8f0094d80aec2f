"""The exchange lists classes, and makes these settings for each."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from msgspec import Struct, structs

from emulator.model.instruments.ticks import TickScheme
from emulator.model.instruments.underlyings import is_adjusted
from emulator.model.units import (
    CLOSING_BELL,
    HOUR,
    MAX_PRICE,
    MILLISECOND,
    OPENING_BELL,
    SECOND,
    SHARES_PER_CONTRACT,
    Duration,
    Name,
    Price,
    Series,
    Time,
    Unit,
)

SettingValue = bool | int | str | None
SettingChanges = Annotated[dict[str, SettingValue], Unit.SETTINGS]
POSITION_TIERS = (25_000, 50_000, 75_000, 200_000, 250_000)
FEES = ("fee_maker", "fee_taker", "fee_firm", "fee_professional", "fee_priority", "fee_routing")
REINSTATEMENT_WAIT = 30 * SECOND
"""After a market-wide removal, the exchange takes this long to let back a member that asks."""


class Settings(Struct, frozen=True, kw_only=True):
    ticks: TickScheme = "penny"
    multi_listed: bool = False
    rapid_delay: Duration = 5 * SECOND
    rapid_interval: Duration = SECOND
    rapid_margin: Price = 25
    exposure: Duration = 150 * MILLISECOND
    price_check: bool = True
    underlying_market: Literal["listing", "volume", "first"] = "first"
    routing: Literal["exchange", "pmm"] = "exchange"
    pmm_handling: Duration = 10 * SECOND
    complex_priority: Literal["time", "customer", "pro_rata"] = "time"
    legging_max_legs: int = 2
    legging_orders: bool = False
    auction: Duration = 500 * MILLISECOND
    position_limit: int = 25_000
    hedge_group: str | None = None
    self_trade_prevention: bool = False
    complex_price_check: bool = False
    exercise: Literal["european", "american"] = "european"
    settlement: Literal["cash", "shares"] = "cash"
    trading_calendar: bool = False
    fee_maker: Price = 0
    """This and the next five are for each contract: see `emulator.model.measures.fees`."""
    fee_taker: Price = 0
    fee_firm: Price = 0
    fee_professional: Price = 0
    fee_priority: Price = 0
    fee_routing: Price = 0
    stock_fee: Price = 0
    """The stock fee is for each 100 shares."""
    stock_spread: Price = 0
    stock_impact: int = 0
    """Each $1 million of a member's recent stock trades moves the price against it by this many basis points."""
    disconnection_period: Duration = 15 * SECOND
    obvious_errors: bool = False
    closes_at: Time = CLOSING_BELL
    multiplier: int = SHARES_PER_CONTRACT
    """A class with any other multiplier than 100 is listed, but not valued."""

    ADDED_LATER: ClassVar = (
        "self_trade_prevention",
        "complex_price_check",
        "exercise",
        "settlement",
        "trading_calendar",
        *FEES,
        "stock_fee",
        "stock_spread",
        "stock_impact",
        "disconnection_period",
        "obvious_errors",
        "closes_at",
        "multiplier",
    )

    def changed(self, changes: Mapping[str, SettingValue]) -> "Settings":
        return structs.replace(self, **changes)

    @property
    def is_standard(self) -> bool:
        return self.multiplier == SHARES_PER_CONTRACT

    def knows_deliverable(self, root: str) -> bool:
        """Say whether a contract of this class is for 100 of the underlying, which is all that can be valued."""
        return self.is_standard and not is_adjusted(root)

    def fault(self) -> str | None:
        """Say what is wrong with these values, if anything."""
        checks = (
            (0 <= self.rapid_delay <= 8 * HOUR, "rapid_delay must be from 0 s to 8 hours"),
            (MILLISECOND <= self.rapid_interval <= 8 * HOUR, "rapid_interval must be from 0.001 s to 8 hours"),
            (0 < self.rapid_margin <= MAX_PRICE, "rapid_margin must be from 0.01 to 99,999.99"),
            (0 < self.exposure <= SECOND, "exposure must be more than 0 s and at most 1 s (803.02)"),
            (0 < self.pmm_handling <= 8 * HOUR, "pmm_handling must be more than 0 s and at most 8 hours"),
            (0 <= self.disconnection_period <= HOUR, "disconnection_period must be from 0 s to an hour"),
            (self.legging_max_legs in (2, 3), "legging_max_legs must be 2 or 3 (722(b)(3)(ii))"),
            (0 < self.auction <= HOUR, "auction must be more than 0 s and at most an hour"),
            (OPENING_BELL < self.closes_at <= 17 * HOUR, "closes_at must be after 09:30:00, and by 17:00:00"),
            (0 < self.multiplier <= 10_000, "multiplier must be from 1 to 10,000"),
            (self.position_limit > 0, "position_limit must be at least 1"),
            (all(abs(getattr(self, fee)) <= 10_000 for fee in FEES), "a fee must be from -100.00 (a rebate) to 100.00"),
            (0 <= self.stock_fee <= 10_000, "stock_fee must be from 0.00 to 100.00"),
            (0 <= self.stock_spread <= 10_000, "stock_spread must be from 0.00 to 100.00"),
            (0 <= self.stock_impact <= 100, "stock_impact must be from 0 to 100"),
        )
        return next((message for holds, message in checks if not holds), None)


class Listing(Struct, frozen=True, kw_only=True):
    """A listing is an options class, with its series, its market makers and its settings."""

    symbol: Name
    pmm: Name
    cmms: tuple[Name, ...] = ()
    series: tuple[Series, ...] = ()
    settings: Settings = Settings()


def series_for_curves(listing: Listing) -> tuple[Series, ...]:
    """Return the series that a class's curves are made for, which are none unless its multiplier is 100."""
    return listing.series if listing.settings.is_standard else ()

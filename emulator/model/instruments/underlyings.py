"""A symbol tells whether its underlying is an index, which terms its contract has, and whether it was adjusted."""

import re

from emulator.model.units import CLOSING_BELL, MINUTE

MORNING_SETTLED_ROOTS = frozenset({"VIX", "VIXW"})
"""Every series with these roots settles on the opening prices of its expiry day."""
MORNING_SETTLED_MONTHLIES = frozenset({"SPX", "NDX", "RUT", "RUI", "DJX", "MNX"})
"""Only these roots' third-Friday series do. Vendors also write SPX for SPXW, whose series settle on the close."""
INDEXES = frozenset(
    {"SPX", "XSP", "NDX", "XND", "MNX", "RUT", "MRUT", "RUI", "DJX", "VIX", "XEO", "OEX", "MXEA", "MXEF"}
)
"""Options on these indexes settle in cash."""
AMERICAN_INDEXES = frozenset({"OEX"})
_NOT_VALUED = "is listed but not valued or auto-quoted."
WHY_NOT_VALUED = f"an adjusted contract, whose deliverable is unknown, {_NOT_VALUED}"

# Only edition 3 knows the symbols below.
_MORE_BROAD_INDEXES = frozenset({"NANOS", "NQX", "SPESG"})
_SECTOR_INDEXES = frozenset(
    {"SOX", "XAU", "OSX", "HGX", "UTY", "BKX", "KRX", "SIXRE", *(f"SIX{sector}" for sector in "BCEIMRTUVY")}
)
_BUSIEST_FUNDS = frozenset({"SPY", "QQQ", "IWM"})
_MULTIPLIERS = {"NANOS": 1}
_LATE_CLOSE = CLOSING_BELL + 15 * MINUTE


def why_not_valued(multiplier: int) -> str:
    return f"a contract whose multiplier is {multiplier:,}, and not 100, {_NOT_VALUED}"


def _bare(symbol: str) -> str:
    return symbol.upper().lstrip("^$_.").removesuffix(".X")


def real_terms(symbol: str) -> dict[str, int | str]:
    """Return the settings that the real contract with this symbol has, beyond what `index_named` tells."""
    bare = _bare(symbol)
    terms: dict[str, int | str] = {}
    if bare in _BUSIEST_FUNDS:
        terms["ticks"] = "penny_all"
    if bare in _BUSIEST_FUNDS | _MORE_BROAD_INDEXES or index_named(symbol):
        terms["closes_at"] = _LATE_CLOSE
    if bare in _MORE_BROAD_INDEXES | _SECTOR_INDEXES:
        terms["exercise"] = "european"
    if bare in _MULTIPLIERS:
        terms["multiplier"] = _MULTIPLIERS[bare]
    return terms


def index_named(symbol: str) -> str | None:
    """Return the index that a symbol names, if any. Vendors write SPX as ^SPX, $SPX, $SPX.X, _SPX and SPXW."""
    bare = _bare(symbol)
    return next((each for each in (bare, re.sub("(W|P|PM|Q)$", "", bare)) if each in INDEXES), None)


def is_on_futures(symbol: str) -> bool:
    """VIX cannot be bought and held, so each of its expiries is priced on a future, and not on the index."""
    return index_named(symbol) == "VIX"


def is_adjusted(root: str) -> bool:
    """After a split or a merger the root gains a digit, and the symbol does not say what the contract delivers."""
    return root[-1].isdigit()

"""A symbol tells whether its underlying is an index, and whether its contract has been adjusted."""

import re

MORNING_SETTLED_ROOTS = frozenset({"VIX", "VIXW"})
"""Every series with these roots settles on the opening prices of its expiry day."""
MORNING_SETTLED_MONTHLIES = frozenset({"SPX", "NDX", "RUT", "RUI", "DJX", "MNX"})
"""Only these roots' third-Friday series do. Vendors also write SPX for SPXW, whose series settle on the close."""
INDEXES = frozenset(
    {"SPX", "XSP", "NDX", "XND", "MNX", "RUT", "MRUT", "RUI", "DJX", "VIX", "XEO", "OEX", "MXEA", "MXEF"}
)
"""Options on these indexes settle in cash."""
AMERICAN_INDEXES = frozenset({"OEX"})
WHY_NOT_VALUED = "an adjusted contract, whose deliverable is unknown, is listed but not valued or auto-quoted."


def index_named(symbol: str) -> str | None:
    """Return the index that a symbol names, if any. Vendors write SPX as ^SPX, $SPX, $SPX.X, _SPX and SPXW."""
    bare = symbol.upper().lstrip("^$_.").removesuffix(".X")
    return next((each for each in (bare, re.sub("(W|P|PM|Q)$", "", bare)) if each in INDEXES), None)


def is_on_futures(symbol: str) -> bool:
    """VIX cannot be bought and held, so each of its expiries is priced on a future, and not on the index."""
    return index_named(symbol) == "VIX"


def is_adjusted(root: str) -> bool:
    """After a split or a merger the root gains a digit, and the symbol does not say what the contract delivers."""
    return root[-1].isdigit()

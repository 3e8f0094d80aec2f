"""What a symbol says about its underlying: whether it is an index, and whether a contract has been adjusted."""

import re

MORNING_SETTLED_ROOTS = frozenset({"SPX", "NDX", "RUT", "RUI", "DJX", "MNX", "VIX", "VIXW"})
"""Their series settle on the opening prices of their expiry day. SPXW, NDXP and RUTW settle on its close."""
INDEXES = frozenset(
    {"SPX", "XSP", "NDX", "XND", "MNX", "RUT", "MRUT", "RUI", "DJX", "VIX", "XEO", "OEX", "MXEA", "MXEF"}
)
"""Settled in cash."""
AMERICAN_INDEXES = frozenset({"OEX"})
WHY_NOT_VALUED = "an adjusted contract, whose deliverable is unknown, is listed but not valued or auto-quoted."


def index_named(symbol: str) -> str | None:
    """Vendors write ^SPX, $SPX, $SPX.X, _SPX and SPXW."""
    bare = symbol.upper().lstrip("^$_.").removesuffix(".X")
    return next((each for each in (bare, re.sub("(W|P|PM|Q)$", "", bare)) if each in INDEXES), None)


def is_adjusted(root: str) -> bool:
    """After a split or a merger the root gains a digit, and the symbol does not say what the contract delivers."""
    return root[-1].isdigit()

"""The greatest allowed width of a market maker's quote is measured, never enforced."""

RULE = "803(b)(4)"
WIDTH_AFTER_OPENING = 500
WIDEST_AT_THE_OPENING = 100
OPENING_WIDTHS = ((199, 25), (500, 40), (1000, 50), (2000, 80))  # The highest bid of each band, and its width.
_NARROWEST = OPENING_WIDTHS[0][1]


def allowed_width(bid: int, opening: bool) -> int:
    if not opening:
        return WIDTH_AFTER_OPENING
    for highest, width in OPENING_WIDTHS:
        if bid <= highest:
            return width
    return WIDEST_AT_THE_OPENING


def is_two_sided(bid: int | None, ask: int | None) -> bool:
    """An offer alone counts as two-sided where a zero bid is within the maximum opening spread."""
    return ask is not None and (bid is not None or ask <= _NARROWEST)


def is_over_the_limit(bid: int | None, ask: int | None, opening: bool) -> bool:
    """Say whether a bid and an offer are further apart than the maximum spread, before any allowance."""
    return bid is not None and ask is not None and ask - bid > _NARROWEST and ask - bid > allowed_width(bid, opening)

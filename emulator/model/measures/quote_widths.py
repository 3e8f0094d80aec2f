"""The greatest allowed width of a market maker's quote is measured, never enforced."""

WIDTH_AFTER_OPENING = 500
WIDEST_AT_THE_OPENING = 100
OPENING_WIDTHS = ((199, 25), (500, 40), (1000, 50), (2000, 80))  # The highest bid of each band, and its width.


def allowed_width(bid: int, opening: bool) -> int:
    if not opening:
        return WIDTH_AFTER_OPENING
    for highest, width in OPENING_WIDTHS:
        if bid <= highest:
            return width
    return WIDEST_AT_THE_OPENING

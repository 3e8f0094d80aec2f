"""A template builds one of the usual strategies around a chosen series."""

from collections.abc import Iterable

from emulator.model.errors import InputError
from emulator.model.instruments.symbols import Contract, Right, parse_series

# Each leg's weight, right, strikes from the centre and expiries after it. A right of "=" is the centre's own, and its
# strikes count away from the money.
TEMPLATES: dict[str, tuple[tuple[int, str, int, int], ...]] = {
    "vertical": ((1, "=", 0, 0), (-1, "=", 1, 0)),
    "calendar": ((-1, "=", 0, 0), (1, "=", 0, 1)),
    "straddle": ((1, "C", 0, 0), (1, "P", 0, 0)),
    "strangle": ((1, "C", 1, 0), (1, "P", -1, 0)),
    "risk reversal": ((1, "C", 1, 0), (-1, "P", -1, 0)),
    "butterfly": ((1, "=", -1, 0), (-2, "=", 0, 0), (1, "=", 1, 0)),
    "condor": ((1, "=", -1, 0), (-1, "=", 0, 0), (-1, "=", 1, 0), (1, "=", 2, 0)),
    "iron condor": ((-1, "P", -2, 0), (1, "P", -1, 0), (1, "C", 1, 0), (-1, "C", 2, 0)),
    "ratio": ((1, "=", 0, 0), (-2, "=", 1, 0)),
    "box": ((1, "C", 0, 0), (-1, "P", 0, 0), (-1, "C", 1, 0), (1, "P", 1, 0)),
}


def build(template: str, centre: Contract, listed: Iterable[str]) -> dict[str, int]:
    """Return each leg's series and weight. Raise InputError if a series that the template needs is not listed."""
    related = [each for each in map(parse_series, listed) if each.root == centre.root]
    expiries = sorted({each.expiry for each in related if each.expiry >= centre.expiry})
    strikes = sorted({each.strike for each in related if each.expiry == centre.expiry})
    weights = {}
    for weight, wanted, steps, later in TEMPLATES[template]:
        right: Right = centre.right if wanted == "=" else "C" if wanted == "C" else "P"
        place = strikes.index(centre.strike) + (-steps if (wanted, right) == ("=", "P") else steps)
        fits = 0 <= place < len(strikes) and later < len(expiries)
        leg = Contract(centre.root, expiries[later], right, strikes[place]) if fits else None
        if leg is None or leg not in related:
            raise InputError(f"A {template} here needs a series that is not listed: select another strike or expiry.")
        weights[leg.symbol] = weight
    return weights

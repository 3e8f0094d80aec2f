"""The user's usual size in a class is the default for a new quote, and the yardstick for an outlying one."""

from itertools import islice
from statistics import median_low

from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model.top import NO_TOP

_WITH_NO_QUOTE = 10
_ENOUGH = 25  # Series.


def usual_size(view: View, each: ClassView) -> int:
    """Return the auto-quoter's size, where it is on or has terms. Otherwise return the median size of the user's
    quotes, each by its larger side, since a fill leaves the other smaller than it was sent."""
    if each.auto_quoting or ("normal", None) in each.pricing.terms:
        return each.pricing.terms_in("normal", None).size
    some = islice(each.obligations.quoted_since or each.obligations.too_wide or each.typed, _ENOUGH)
    quotes = (view.series[series].quotes.get(view.user, NO_TOP) for series in some)
    sizes = [size for quote in quotes if (size := quote.larger_size)]
    return median_low(sizes) if sizes else _WITH_NO_QUOTE

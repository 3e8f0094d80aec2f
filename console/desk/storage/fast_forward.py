"""This module applies stored batches to a view without making an event of every price, to the same result.

Nine events in ten are best prices, which no fold follows, or values and others' quotes, which only overwrite one entry
of one series. Those are written straight from their rows. Everything else goes through the folds, in its turn.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

from console.views.folds.apply import apply_events
from console.views.view import View
from emulator.model.events import Event, Valued
from emulator.model.top import as_top
from emulator.store.format.codec import Batch, events_of
from emulator.store.format.price_columns import BBO, OTHER, VALUED, PriceRows


def apply_batches(view: View, batches: Iterable[Batch]) -> None:
    # A drill's goals are judged at every event.
    each = (events_of(one) if view.watcher or isinstance(one, list) else _for_the_folds(view, one) for one in batches)
    apply_events(view, chain.from_iterable(each))


def _for_the_folds(view: View, rows: PriceRows) -> Iterator[Event]:
    """Each event is folded before the next row is looked at."""
    books, account, user = view.series, view.account, view.user
    others, quoters, last = iter(rows.others), rows.quoters, rows.last
    for row in rows.rows(every_bbo=False):
        seq, at, whose, series, bid, bid_size, ask, ask_size = row
        if whose == OTHER:
            yield next(others)
        elif at >= account.next_sample or seq == last:  # It has the P&L sampled, or sets the view's clock.
            yield rows.event(row)
        elif whose == VALUED:
            books[series].valued = Valued(series, bid, seq=seq, at=at)
        elif whose != BBO:
            book, (away, name) = books[series], quoters[whose]
            # Every quote bears on the mark of a series with no value, and on whether a wide quote counts.
            if name == user or book.valued is None or book.over_limit:
                yield rows.event(row)
            elif away or bid_size or ask_size:
                (book.away if away else book.quotes)[name] = as_top((bid or None, bid_size, ask or None, ask_size))
            else:
                book.quotes.pop(name, None)

"""What follows every command and timer: knock-on effects until the books are still, then the new prices."""

from emulator.exchange import backup, complex_book, exposure, orders, protection
from emulator.exchange.book import SeriesBook
from emulator.exchange.floor import Floor
from emulator.model.events import Bbo


def settle(floor: Floor) -> None:
    if floor.filled_makers:
        protection.check_limits(floor)
    changed = floor.touched
    for book in changed.values():
        if book.legs or book.strategies or book.exposures or book.stops:
            changed = _knock_on(floor)
            break
    floor.touched = {}
    for book in changed.values():
        option_class = floor.classes[book.symbol]
        if option_class.phase == "open" and (top := book.top()) != book.published:
            book.published = top
            floor.seq += 1  # The commonest event of all is numbered here, which halves its cost.
            floor.events.append(Bbo(book.series, top[0], top[1], top[2], top[3], seq=floor.seq, at=floor.now))
        if option_class.backups or book.backup:
            backup.announce(floor, option_class, book)


def _knock_on(floor: Floor) -> dict[str, SeriesBook]:
    """Let what waits on the touched books act, and what that touches in turn. Returns every series that changed."""
    changed: dict[str, SeriesBook] = {}
    while floor.touched:
        touched, floor.touched = floor.touched, {}
        strategies: dict[str, SeriesBook] = {}
        for book in touched.values():
            if book.legs:
                strategies[book.series] = book
                continue
            changed[book.series] = book
            strategies.update(book.strategies)
            option_class = floor.classes[book.symbol]
            if book.exposures:
                exposure.end_if_away_moved(floor, book)
            if book.stops and option_class.phase == "open":
                orders.trigger_stops(floor, option_class, book)
        if strategies:
            complex_book.follow(floor, strategies.values())
    return changed

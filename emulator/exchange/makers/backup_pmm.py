"""The Back-Up Primary Market Maker stands in for the PMM in a series that the PMM is not quoting (803.03)."""

from emulator.exchange.core.book import SeriesBook
from emulator.exchange.core.checks import appointed_maker
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, OptionClass, Refusal
from emulator.model.commands import Backup
from emulator.model.events import BackupChanged, BackupSet
from emulator.model.units import MAX_PRICE


@handles(Backup)
def volunteer(state: ExchangeState, command: Backup) -> None:
    option_class, member = state.option_class(command.symbol), command.member
    appointed_maker(option_class, member)
    if member == option_class.pmm:
        raise Refusal("not_appointed", f"{member} is {command.symbol}'s PMM; only a CMM can back it up.", "803.03")
    if command.on and all(other.pmm != member for other in state.classes.values()):
        raise Refusal("not_pmm", f"{member} is not the PMM of any class, so it cannot be a back-up PMM.", "803.03")
    set_volunteer(state, option_class, member, command.on)


def set_volunteer(state: ExchangeState, option_class: OptionClass, member: str, on: bool) -> None:
    option_class.backups = [other for other in option_class.backups if other != member] + [member] * on
    state.emit(BackupSet(member, option_class.symbol, on, rule="803.03"))
    state.touched.update(option_class.books)


def acting_pmm(option_class: OptionClass, book: SeriesBook) -> str:
    """Return the member that has the PMM's entitlement in a series."""
    return (_stand_in(option_class, book) if option_class.backups else None) or option_class.pmm


def announce(state: ExchangeState, option_class: OptionClass, book: SeriesBook) -> None:
    member = _stand_in(option_class, book)
    if member != book.backup:
        book.backup = member
        state.emit(BackupChanged(book.series, member, rule="803.03"))


def _stand_in(option_class: OptionClass, book: SeriesBook) -> str | None:
    if not option_class.backups or option_class.phase != "open" or option_class.pmm in book.quotes:
        return None

    def rank(member: str) -> tuple[int, int, int, int]:
        """Rank a volunteer by lowest offer, then highest bid, larger size and earlier arrival."""
        sides = book.quotes[member]
        offer = sides["sell"].price if "sell" in sides else None
        bid = sides["buy"].price if "buy" in sides else None
        size = sum(side.leaves for side in sides.values())
        return offer or MAX_PRICE + 1, -(bid or 0), -size, min(side.arrival for side in sides.values())

    return min((member for member in option_class.backups if member in book.quotes), key=rank, default=None)

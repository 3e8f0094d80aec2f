"""The tally, the one row of `progress`, says how far every other table reaches, so that a missing row is noticed."""

from msgspec import Struct, field
from sqlite_utils import Database

from emulator.store.format import rows, schema

_COLUMNS = schema.TABLES["progress"].columns()
_UPDATE = f"UPDATE progress SET {', '.join(f'{name} = ?' for name in _COLUMNS)}"
_BEFORE_LINKS = 8


class Tally(Struct):
    clock: int
    seq: int = 0
    commands: int = 0
    in_use: int = 0
    bot_from: int | None = None
    """A bot sent its first command at this time."""
    last_next_day: int = 0
    """This is the number of the last `next_day` command. Each has the number of the one before."""
    session_values: int = 0
    open_orders: int = 0
    """This is the sum of the open orders' checksums. Only their rows change, and an old version must not pass."""
    links: dict[str, list[int]] = field(default_factory=lambda: {table: [0, 0] for table in schema.PLAIN})
    """Each plain table has here the `seq` of its last row and of its last marked row."""

    @classmethod
    def read(cls, db: Database) -> "Tally":
        try:
            found = list(rows.select(db, "progress"))
            if len(found) != 1:
                raise rows.BadRow("is there twice" if found else "is missing")
        except rows.BadRow as error:
            raise ValueError(f"the record of how far it goes {error}") from None
        tally, links = cls(*found[0][:_BEFORE_LINKS]), iter(found[0][_BEFORE_LINKS:])
        tally.links = {table: [next(links), next(links)] for table in schema.PLAIN}
        return tally

    def _row(self) -> rows.Row:
        return (
            self.clock, self.seq, self.commands, self.in_use, self.bot_from, self.last_next_day, self.session_values,
            self.open_orders, *(seq for table in schema.PLAIN for seq in self.links[table]),
        )  # fmt: skip

    def insert(self, db: Database) -> None:
        rows.insert(db, "progress", [self._row()])

    def write(self, db: Database) -> None:
        row = self._row()
        db.conn.execute(_UPDATE, (*row, rows.checksum("progress", row)))


def mark_closed(db: Database) -> None:
    if schema.version_of(db) == 1:
        db.execute("UPDATE progress SET in_use = 0")
    else:
        tally = Tally.read(db)
        tally.in_use = 0
        tally.write(db)

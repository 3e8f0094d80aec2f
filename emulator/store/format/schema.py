"""The schema is the layout of a session file, with its version."""

from typing import NamedTuple

from sqlite_utils import Database

from emulator.model.errors import InputError

APPLICATION_ID = 0x4F42454C  # "OBEL"
FORMAT_VERSION = 3


class Table(NamedTuple):
    primary_key: str | None
    first: dict[str, type]
    """Format 1 had these columns."""
    added: dict[str, type]
    """Format 2 added these columns after them, before `checksum`."""

    def columns(self, version: int = FORMAT_VERSION) -> dict[str, type]:
        return self.first if version == 1 else {**self.first, **self.added, "checksum": int}


PLAIN = ("trades", "orders", "broadcasts")
"""These tables repeat what the events say, for people and their SQL."""
_WHEN: dict[str, type] = {"seq": int, "date": str, "at": str}
_LINKS: dict[str, type] = {"previous": int, "previous_marked": int}
TABLES = {
    "session": Table("key", {"key": str, "value": str}, {}),
    "progress": Table(None, {"clock": int, "seq": int, "commands": int, "in_use": int}, {
        "bot_from": int, "last_next_day": int, "session_values": int, "open_orders": int,
        **{f"{which}_{table}": int for table in PLAIN for which in ("last", "last_marked")},
    }),
    "commands": Table(
        "number", {"number": int, "clock": int, "after_seq": int, "command": str},
        {"by_bot": int, "previous_next_day": int},
    ),
    "batches": Table(
        "last_seq", {"last_seq": int, "first_seq": int, "clock": int, "events": bytes},
        {"prices": bytes, "commands": int},
    ),
    "checkpoints": Table("id", {
        "id": int, "seq": int, "clock": int, "commands": int, "kind": str, "release": str, "state": bytes,
    }, {}),
    "trades": Table("seq", {
        **_WHEN, "symbol": str, "series": str, "price": float, "qty": int, "buyer": str, "seller": str,
        "buy_id": str, "sell_id": str, "buy_basis": str, "sell_basis": str, "rule": str,
    }, _LINKS),
    "orders": Table("seq", {
        **_WHEN, "id": str, "member": str, "capacity": str, "symbol": str, "series": str, "side": str, "qty": int,
        "price": float, "terms": str, "filled": int, "routed": int, "cancelled": int, "open": int, "reason": str,
    }, _LINKS),
    "broadcasts": Table("seq", {**_WHEN, "event": str, "symbol": str, "member": str, "text": str, "rule": str}, _LINKS),
}  # fmt: skip


def create(db: Database) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    for name, table in TABLES.items():
        db.create_table(name, table.columns(), pk=table.primary_key)


def check(application_id: int, version: int) -> None:
    """Refuse a database that is not ours, or that a later release wrote."""
    if (application_id ^ APPLICATION_ID).to_bytes(4, signed=True).count(0) == 3:
        raise ValueError("its header has a wrong application id")
    if application_id != APPLICATION_ID:
        raise InputError("this is a SQLite database, but not an Openbell session")
    if version < 1:
        raise ValueError(f"its header gives format {version}, and there is none")
    if version > FORMAT_VERSION:
        raise InputError(
            f"a newer Openbell wrote it (format {version}; this one reads up to {FORMAT_VERSION}): upgrade. "
            "If none did, its header is damaged, and `openbell recover SESSION -o COPY` saves it in a copy"
        )


def version_of(db: Database) -> int:
    """Return a file's format version, if this release can read it."""
    application_id, version = (
        db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
    )
    check(application_id, version)
    return int(version)

"""The layout of a session file, and its version."""

from sqlite_utils import Database

from emulator.model.errors import InputError

APPLICATION_ID = 0x4F42454C  # "OBEL"
FORMAT_VERSION = 1

_WHEN = {"seq": int, "date": str, "at": str}


def create(db: Database) -> None:
    with db.atomic():
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        db.table("session").create({"key": str, "value": str}, pk="key")
        db.table("progress").create({"clock": int, "seq": int, "in_use": int})
        db.table("commands").create({"number": int, "clock": int, "after_seq": int, "command": str}, pk="number")
        db.table("batches").create({"last_seq": int, "first_seq": int, "clock": int, "events": bytes}, pk="last_seq")
        db.table("checkpoints").create(
            {"id": int, "seq": int, "clock": int, "commands": int, "kind": str, "release": str, "state": bytes}, pk="id"
        )

        # These repeat what the events say, for people and their SQL.
        db.table("trades").create(
            {**_WHEN, "symbol": str, "series": str, "price": float, "qty": int, "buyer": str, "seller": str,
             "buy_id": str, "sell_id": str, "buy_basis": str, "sell_basis": str, "rule": str},
            pk="seq",
        )  # fmt: skip
        db.table("orders").create(
            {**_WHEN, "id": str, "member": str, "capacity": str, "symbol": str, "series": str, "side": str, "qty": int,
             "price": float, "terms": str, "filled": int, "routed": int, "cancelled": int, "open": int, "reason": str},
            pk="seq",
        )  # fmt: skip
        db.table("broadcasts").create({**_WHEN, "event": str, "symbol": str, "text": str, "rule": str}, pk="seq")


def check(db: Database) -> None:
    """Refuse a database that is not ours, or that a later release wrote."""
    if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError("this is a SQLite database, but not an Openbell session")
    version = db.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise InputError(
            f"a newer Openbell wrote it (format {version}; this one reads up to {FORMAT_VERSION}): upgrade"
        )

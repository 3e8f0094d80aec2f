"""These checks show that a file's tables are the ones we made, and that using them runs no SQL of the file's own.

Only SQLite's list of objects is read here. People's own tables, views and indexes are let be: we never name them.
"""

import re

from sqlite_utils import Database

from emulator.store.format import schema

_TYPES = {int: "INTEGER", str: "TEXT", float: "REAL", bytes: "BLOB"}
_WORD = re.compile(r'\w+|[^\s"\[\]]')


def _objects(db: Database) -> list[tuple[str, str, int, list[str]]]:
    """List each table, index, view and trigger with its kind, name, root page and the words of its SQL."""
    found = []
    for kind, name, root, sql in db.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall():
        words = _WORD.findall(str(sql or "").upper())
        kind = str(kind).lower()
        found.append(
            ("virtual table" if kind == "table" and (not root or words[1:2] != ["TABLE"]) else kind, name, root, words)
        )
    return found


def check(db: Database, version: int) -> None:
    objects = _objects(db)
    for kind, name, _, _ in objects:
        if kind == "view" and name.lower() in schema.TABLES:
            raise ValueError(f"its table of {name} has become a view")
        if kind not in ("table", "index", "view"):
            raise ValueError(f"it has gained a {kind}, {name}, which Openbell will not run")
    roots = [root for _, _, root, _ in objects if root]
    if len(set(roots)) < len(roots):
        raise ValueError("two of its tables are in one place")
    tables = {name: words for kind, name, _, words in objects if kind == "table"}
    for name, table in schema.TABLES.items():
        if name not in tables:
            raise ValueError(f"it has no table of {name}")
        columns = [
            (column, _TYPES[kind], column == table.primary_key) for column, kind in table.columns(version).items()
        ]
        listed = ", ".join(f"{column} {kind}{' PRIMARY KEY' * is_key}" for column, kind, is_key in columns)
        # The words rule out generated columns, constraints and defaults. The rest is how SQLite understood them.
        if tables[name] != _WORD.findall(f"CREATE TABLE {name} ({listed})".upper()) or columns != [
            (row[1], row[2], row[5]) for row in db.execute(f"PRAGMA table_info({name})")
        ]:
            raise ValueError(f"its table of {name} is not laid out as format {version} has it")


def has_other_tables(db: Database) -> bool:
    return any(kind == "table" and name not in schema.TABLES for kind, name, _, _ in _objects(db))


def indexes_in_the_way(db: Database) -> list[str]:
    """Name someone's indexes on our tables that saving cannot keep up. A unique one would refuse or replace rows, and
    one with an expression or a condition would have its SQL run."""
    return [
        name
        for table in schema.TABLES
        for _, name, unique, origin, partial in db.execute(f"PRAGMA index_list({table})").fetchall()
        if origin == "c"
        and (
            unique
            or partial
            or any(row[1] == -2 for row in db.execute(f"PRAGMA index_info({_quoted(name)})").fetchall())
        )
    ]


def clear_the_way(db: Database) -> None:
    """Drop from a copy whatever would keep the session from being saved in it."""
    for name in indexes_in_the_way(db):
        db.execute(f"DROP INDEX {_quoted(name)}")
    for kind, name, _, _ in _objects(db):
        if kind == "trigger":
            db.execute(f"DROP TRIGGER {_quoted(name)}")


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'

"""Damage of every kind is named when it is read, and what comes before it is recovered."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from random import Random

import pytest

from emulator.market import Market
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.units import SECOND
from emulator.store import checkpoints, integrity
from emulator.store.journal import Damaged, Journal, SaveError
from emulator.store.recovery import recover
from emulator.store.session import Session
from tests.support.damage import Original, content_of, flipped
from tests.support.markets import CALL
from tests.support.sessions import folder_contents, rewrite, sql, swept_session

FORMAT_1 = Path(__file__).parent / "format" / "format-1.openbell"
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT max(i) FROM n"


def rest_an_order(session, name, **terms):
    session.advance_to(session.market.now + SECOND)
    session.send(do.Order(name, "EAM1", "firm", CALL, "buy", 5, 50), **terms)
    session.commit()


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    swept_session(path := tmp_path_factory.mktemp("original") / "s")
    with closing(Journal.open(path, write=True)) as journal:
        session = Session.resume(journal)
        for number in range(3):
            rest_an_order(session, f"r{number}", by_bot=number == 1)
        checkpoints.Spacing(journal, 0).hold(journal.end(), session.market)
        checkpoints.store(journal)
    return Original(path)


@pytest.fixture
def path(original, tmp_path):
    (path := tmp_path / "s").write_bytes(original.bytes)
    return path


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(integrity, "CHECKED_WHOLE", 0)


def script(path, statements):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(statements)


@pytest.mark.parametrize(
    ("spoil", "named"),
    [
        ("UPDATE session SET value = replace(value, 'XYZ', 'XYX')", "its scenario, .* fails its checksum"),
        ("DELETE FROM session WHERE key = 'release'", "its scenario, .* is missing"),
        ("UPDATE progress SET clock = clock + 1", "how far it goes fails its checksum"),
        ("UPDATE commands SET clock = clock + 1 WHERE number = 3", "command 3 fails its checksum, after 09:30:10.000"),
        ("UPDATE commands SET by_bot = 0", "command 4 fails its checksum, after 09:30:31.000"),
        ("UPDATE commands SET command = CAST(command AS BLOB) WHERE number = 1", "command 1 fails its checksum"),
        ("DELETE FROM commands WHERE number = 2", "command 2 is missing"),
        ("UPDATE batches SET clock = 1 WHERE commands = 3", r"event \d+ is in a batch that fails .* after 09:30:20"),
        ("UPDATE batches SET last_seq = 9999 WHERE commands = 3", r"event \d+ is missing, after 09:30:20"),
        ("UPDATE trades SET seller = 'PMN' WHERE at LIKE '09:30:02%'", "a row of trades before 09:30:03.000 fails"),
        ("DELETE FROM trades WHERE seq = (SELECT max(seq) FROM trades)", "a row of trades is missing"),
        ("UPDATE orders SET open = 0 WHERE id = 'r0'", "a row of orders before 09:30:32.000 fails"),
        ("DELETE FROM broadcasts WHERE event = 'quotes_removed'", "a row of broadcasts .*is missing"),
        ("PRAGMA user_version = 1", "is not laid out as format 1 has it"),
        ("PRAGMA application_id = 0x4F42454D", "its header has a wrong application id"),
    ],
)
def test_it_is_named_in_a_file_that_is_checked_only_as_it_is_read(path, large, spoil, named):
    sql(path, spoil)
    with pytest.raises(Damaged, match=f"{named}.*openbell recover"), closing(Journal.open(path)) as journal:
        content_of(journal)


def test_a_large_file_opens_without_being_read_and_a_small_one_says_how_far_it_is_whole(path, monkeypatch):
    sql(path, "UPDATE commands SET clock = 0 WHERE number = 4")
    with pytest.raises(Damaged, match=r"command 4 fails .* It is whole up to 09:30:31\.000\."):
        Journal.open(path)
    monkeypatch.setattr(integrity, "CHECKED_WHOLE", 0)
    with closing(Journal.open(path)) as journal:
        assert len(journal.commands(until=3)) == 3


def test_an_earlier_version_of_an_orders_row_does_not_pass(path, large):
    rewrite(path, "UPDATE orders SET open = 10, filled = 0 WHERE id = 's1'")
    with closing(Journal.open(path, write=True)) as journal:
        with pytest.raises(Damaged, match="open order is missing or out of date"):
            journal.page("orders", 9999, None, 50)
        with pytest.raises(SaveError, match="open order is missing or out of date"):
            rest_an_order(Session.resume(journal), "late")


def test_a_bad_checkpoint_is_thrown_away(path):
    sql(path, "UPDATE checkpoints SET commands = commands - 1")
    with closing(Journal.open(path, write=True)) as journal:
        end = journal.end()
        assert checkpoints.latest(journal, Market, end) is None
        checkpoints.Spacing(journal, 0).hold(end, Session.resume(journal).market)
        checkpoints.store(journal)
        assert checkpoints.latest(journal, Market, end)[0] == end
    assert sql(path, "SELECT commands FROM checkpoints") == [(end.commands,)]


def test_no_flipped_bit_changes_what_is_read(original, path, large):
    in_the_header = [8 * byte for byte in (0, 16, 18, 31, 63, 71)]
    outcomes = []
    for bit in [*in_the_header, *Random(1).sample(range(8 * len(original.bytes)), 40)]:
        path.write_bytes(flipped(original.bytes, bit))
        outcomes.append(original.outcome(path))
    assert outcomes.count("refused") > 10


@pytest.mark.parametrize("old", [False, True])
@pytest.mark.parametrize(
    ("spoil", "named"),
    [
        (f"DROP TABLE progress; CREATE VIEW progress(in_use) AS {ENDLESS}", "table of progress has become a view"),
        (f"CREATE TRIGGER t AFTER UPDATE ON progress BEGIN {ENDLESS}; END", "gained a trigger, t"),
        ("CREATE VIRTUAL TABLE words USING fts4(text)", "gained a virtual table, words"),
        ("ALTER TABLE trades ADD COLUMN worth AS (price * qty)", "table of trades is not laid out"),
    ],
)
def test_a_file_that_would_run_its_own_sql_is_refused(path, large, old, spoil, named):
    if old:
        shutil.copy(FORMAT_1, path)
    script(path, spoil)
    before = folder_contents(path.parent)
    with pytest.raises(Damaged, match=named):
        Journal.open(path, write=True, check=False)
    assert folder_contents(path.parent) == before


def test_a_trigger_that_is_added_meanwhile_is_not_run_and_a_copy_goes_on_without_it(path, tmp_path):
    with closing(Journal.open(path, write=True)) as journal:
        rest_an_order(session := Session.resume(journal), "first")
        script(path, f"CREATE TRIGGER t AFTER UPDATE ON progress BEGIN {ENDLESS}; END")
        with pytest.raises(SaveError, match="gained a trigger"):
            rest_an_order(session, "second")
        with closing(journal.go_on_in(tmp_path / "copy")) as session.journal:
            assert session.commit()[0].id == "second"


def test_peoples_own_tables_views_and_indexes_do_no_harm(original, path):
    script(
        path,
        f"""CREATE INDEX mine ON orders(open); CREATE VIEW slow AS {ENDLESS}; ANALYZE;
        CREATE TABLE notes (id INTEGER PRIMARY KEY AUTOINCREMENT, text CHECK (text != '')); VACUUM""",
    )
    assert original.outcome(path) == "identical"
    with closing(Journal.open(path, write=True)) as journal:
        rest_an_order(Session.resume(journal), "late")
    assert sql(path, "SELECT count(*) FROM orders INDEXED BY mine WHERE open > 0") == [(4,)]


@pytest.mark.parametrize("index", ["UNIQUE INDEX mine ON orders(id)", "INDEX mine ON orders(price * qty)"])
def test_with_an_index_that_saving_cannot_keep_up_it_goes_on_in_a_copy(original, path, tmp_path, index):
    sql(path, f"CREATE {index}")
    with closing(Journal.open(path, write=True)) as journal:
        assert (journal.writable, journal.read_only_because[:14]) == (False, "its index mine")
        assert content_of(journal) == original.content
        with closing(journal.go_on_in(tmp_path / "copy")) as copy:
            rest_an_order(Session.resume(copy), "late")


def test_the_copy_stops_before_the_damage_and_goes_on_as_the_original_did(original, path, tmp_path):
    sql(path, "UPDATE commands SET clock = 0 WHERE number = 4")
    before = path.read_bytes()
    journal, account = recover(path, tmp_path / "copy")
    with closing(journal):
        assert account.endswith("3 commands, up to 09:30:31.000. Lost: 4 events and 2 commands, up to 09:30:33.000.")
        session = Session.resume(journal)
        rest_an_order(session, "r1", by_bot=True)
        rest_an_order(session, "r2")
        assert content_of(journal) | {"values": None} == original.content | {"values": None}
    assert path.read_bytes() == before


@pytest.mark.parametrize(("start", "stop"), [(0, 100), (100, 1024)])
def test_all_is_recovered_without_the_header_or_the_schema(original, path, tmp_path, start, stop):
    path.write_bytes(original.bytes[:start] + bytes(stop - start) + original.bytes[stop:])
    assert original.recovered(path, tmp_path / "copy") == 1


@pytest.mark.parametrize("name", ["format-1.openbell", "format-2.openbell"])
def test_the_start_of_a_file_that_is_cut_short_is_recovered(name, tmp_path, large):
    whole = shutil.copy(FORMAT_1.with_name(name), tmp_path / "whole")
    (cut := tmp_path / "cut").write_bytes(whole.read_bytes()[: whole.stat().st_size * 2 // 3])
    with pytest.raises(Damaged, match="cut short"):
        Journal.open(cut)
    with closing(recover(cut, tmp_path / "copy").journal) as copy, closing(Journal.open(whole)) as journal:
        assert journal.end().seq / 5 < (end := copy.end()).seq < journal.end().seq
        assert list(copy.events()) == list(journal.events(0, end.seq))
        assert copy.commands() == [sent for sent in journal.commands() if sent.after_seq < end.seq]


def test_what_a_kill_left_in_the_log_is_recovered_too(path, tmp_path):
    with closing(Journal.open(path, write=True)) as journal:
        rest_an_order(Session.resume(journal), "late")
        (folder := tmp_path / "killed").mkdir()
        (folder / "s").write_bytes(path.read_bytes().replace(b"CREATE TABLE", b"CREATE TABLD", 1))
        shutil.copy(f"{path}-wal", folder)
        before = folder_contents(folder)
        with closing(recover(folder / "s", tmp_path / "copy").journal) as copy:
            assert copy.end() == journal.end()
    assert folder_contents(folder) == before


def test_without_its_scenario_nothing_is_offered(path, tmp_path):
    sql(path, "UPDATE session SET value = value || ' ' WHERE key = 'scenario'")
    with pytest.raises(Damaged, match=r"nothing can be recovered$"):
        Journal.open(path)
    with pytest.raises(InputError, match="its scenario is lost"):
        recover(path, tmp_path / "copy")
    assert not (tmp_path / "copy").exists()


@pytest.mark.parametrize(("reserved", "stated"), [(12, 12), (255, 255), (0, 8)])
def test_recovery_heeds_a_pages_reserved_bytes_unless_the_header_is_wrong(original, path, tmp_path, reserved, stated):
    """macOS's own SQLite reserves 12. SQLite keeps the number that it finds in an empty file."""
    with closing(sqlite3.connect(other := tmp_path / "reserved", isolation_level=None)) as db:
        db.executescript("PRAGMA page_size = 1024; PRAGMA user_version = 2; PRAGMA application_id = 0x4F42454C")
    empty = bytearray(other.read_bytes())
    empty[20], empty[105:107] = reserved, (1024 - reserved).to_bytes(2)
    other.write_bytes(empty)
    with closing(sqlite3.connect(other, isolation_level=None)) as db:
        db.execute("ATTACH ? AS old", [str(path)])
        for name, definition in db.execute("SELECT name, sql FROM old.sqlite_master WHERE type = 'table'").fetchall():
            db.executescript(f"{definition}; INSERT INTO main.{name} SELECT * FROM old.{name}")
    assert original.outcome(other) == "identical"
    content = bytearray(other.read_bytes())
    assert content[20] == reserved
    content[20] = stated
    other.write_bytes(content)
    assert original.recovered(other, tmp_path / "copy") == 1

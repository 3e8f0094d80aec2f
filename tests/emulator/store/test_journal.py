"""Writing a session, reading it back, and refusing what is not one."""

import shutil
from contextlib import closing, suppress
from pathlib import Path
from random import Random

import pytest

from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.units import SECOND
from emulator.store.journal import Journal, SaveError
from emulator.store.session import Session
from emulator.store.verifier import Diverged
from tests.support.sessions import BUSY_CALL, BUSY_SCENARIO, folder_contents, random_session, sql


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return random_session(tmp_path_factory.mktemp("original") / "s", 0, count=100)


@pytest.fixture
def path(original, tmp_path):
    return shutil.copy(original.journal.path, tmp_path / "s.openbell")


def test_what_was_written_is_read_back(original, path):
    with closing(Journal.open(path)) as journal:
        assert journal.scenario == BUSY_SCENARIO
        assert list(journal.events()) == original.events
        assert list(journal.events(100, 107)) == original.events[100:107]
        assert journal.end() == (original.now, len(original.events), 25)
        assert not journal.recovered


@pytest.mark.parametrize("seed", range(4))
def test_the_plain_tables_say_what_the_events_say(seed, tmp_path):
    made = random_session(path := tmp_path / "s", seed)
    trades = {}
    for e in made.events:
        if isinstance(e, ev.Trade | ev.Correction):
            seq, qty = getattr(e, "trade", e.seq), 0 if isinstance(e, ev.TradeBusted) else e.qty
            trades[seq] = (seq, e.series, e.price / 100, qty, e.buyer)
    assert sql(path, "SELECT seq, series, price, qty, buyer FROM trades") == list(trades.values())
    assert dict(sql(path, "SELECT id, open FROM orders WHERE open")) == {
        name: order.open for name, order in made.view.blotter.open.items()
    }
    assert sql(path, "SELECT id FROM orders WHERE qty != filled + routed + cancelled + open") == []


def test_a_closed_session_is_one_file_and_looking_at_it_changes_nothing(path):
    before = folder_contents(path.parent)
    with closing(Journal.open(path, write=True)) as journal:
        Session.resume(journal).commit()
    assert folder_contents(path.parent) == before == {path.name: path.read_bytes()}


def test_a_second_writer_gets_it_read_only_until_the_first_leaves(path):
    with closing(Journal.open(path, write=True)) as first:
        session = Session.resume(first)
        list(session.play(session.market.now + SECOND))
        with closing(Journal.open(path, write=True)) as second:
            assert (second.writable, second.recovered) == (False, False)
            assert second.read_only_because == "it is open in another window"
            assert second.end() == first.end()
            with pytest.raises(SaveError, match="own file"):
                second.copy_to(path, replace=True)
        with pytest.raises(SaveError, match="open in another window"):
            Journal.create(path, BUSY_SCENARIO, replace=True)
    with closing(Journal.open(path, write=True)) as third:
        assert (third.writable, third.recovered) == (True, False)


def test_in_a_read_only_folder_it_opens_read_only(original, read_only):
    folder, locked = read_only
    path = shutil.copy(original.journal.path, folder / "s")
    with locked():
        with closing(Journal.open(path, write=True)) as journal:
            assert journal.read_only_because == "the file or its folder cannot be written"
            assert list(journal.events()) == original.events
        with pytest.raises(SaveError, match="new: the file or its folder cannot be written"):
            Journal.create(folder / "new", BUSY_SCENARIO)


def test_after_a_full_disk_the_same_events_are_saved_once(path, tmp_path):
    with closing(Journal.open(path, write=True)) as journal:
        session, before = Session.resume(journal), journal.end()
        journal.db.execute("PRAGMA max_page_count = 1")
        events = session.send(do.Order("late", "EAM1", "firm", BUSY_CALL, "buy", 5, 5))
        events += session.advance_to(session.market.now + 30 * SECOND)
        with pytest.raises(SaveError, match="the disk is full"):
            session.commit()
        assert journal.end() == before
        journal.db.execute("PRAGMA max_page_count = 1000000")
        assert session.commit() == events == list(journal.events(before.seq))
        assert journal.end().commands == before.commands + 1
    assert sql(path, "SELECT open FROM orders WHERE id = 'late'") == [(5,)]
    assert sql(path, "SELECT id FROM orders WHERE qty != filled + routed + cancelled + open") == []


def test_a_transaction_that_fails_keeps_none_of_its_writes(path):
    with closing(Journal.open(path, write=True)) as journal:
        commands = journal.commands()
        with pytest.raises(RuntimeError), journal.writing() as db:
            db.table("session").insert({"key": "note", "value": "half done", "checksum": 0})
            db.table("commands").delete_where()
            raise RuntimeError
        assert (journal.value("note"), journal.commands()) == (None, commands)


def cut(path, size):
    path.write_bytes(path.read_bytes()[:size])


def foreign(path):
    path.unlink()
    sql(path, "PRAGMA journal_mode = WAL")
    sql(path, "CREATE TABLE recipes (name)")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (foreign, "not an Openbell session"),
        (lambda path: sql(path, "PRAGMA user_version = 99"), "a newer Openbell wrote it .format 99"),
        (lambda path: path.write_text("title = 'x'"), "not a saved session"),
        (lambda path: cut(path, 50), "damaged"),
        (lambda path: cut(path, path.stat().st_size // 2), "damaged"),
        (lambda path: sql(path, "DROP TABLE progress"), "damaged"),
        (lambda path: sql(path, "DROP TABLE trades"), "damaged"),
        (lambda path: sql(path, "DELETE FROM batches WHERE first_seq = 1"), "damaged: event 1 is missing"),
        (lambda path: sql(path, "UPDATE batches SET events = x'00' WHERE first_seq = 1"), "damaged"),
        (lambda path: sql(path, "UPDATE session SET value = '{}' WHERE key = 'scenario'"), "damaged"),
    ],
)
def test_a_file_that_is_refused_is_named_and_left_untouched(path, spoil, message):
    spoil(path)
    before = folder_contents(path.parent)
    with pytest.raises(InputError, match=message) as refusal:
        Journal.open(path, write=True)
    assert str(refusal.value).startswith(f"{path}: ")
    assert folder_contents(path.parent) == before


def test_any_damage_gives_a_refusal_or_the_true_history(original, path):
    whole, draw, refused = path.read_bytes(), Random(1), 0
    for _ in range(60):
        place = draw.randrange(len(whole) - 8)
        path.write_bytes(spoiled := whole[:place] + draw.randbytes(8) + whole[place + 8 :])
        try:
            with closing(Journal.open(path, write=True)) as journal:
                assert list(journal.events()) == original.events
                with suppress(Diverged):
                    Session.resume(journal)
        except InputError:
            refused += 1
        assert path.read_bytes() == spoiled
    assert refused > 10


def test_the_manuals_queries_run(original, path):
    manual = (Path(__file__).parents[3] / "docs/reference/sessions.md").read_text("utf-8")
    queries = manual.split("```sql")[1].split("```")[0].split(";")[:-1]
    share, positions, cancels, landmarks = (sql(path, query) for query in queries)
    assert share[0][:2] == ("SIM", sum(event.qty for event in original.events if isinstance(event, ev.Trade)))
    assert all(original.view.account.positions[series].qty == qty for series, qty in positions)
    assert all(reason for reason, _, _ in cancels)
    assert landmarks[0][1] == "SIM is open."

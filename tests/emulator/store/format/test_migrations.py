"""Upgrading a file, tried with an invented next format."""

from contextlib import closing

import pytest

from emulator.model.errors import InputError
from emulator.store.format import migrations, schema
from emulator.store.journal import Journal
from tests.support.sessions import folder_contents, random_session, sql

NOW = schema.FORMAT_VERSION


@pytest.fixture
def old(tmp_path, monkeypatch):
    made = random_session(tmp_path / "s", 1, count=40)
    monkeypatch.setattr(schema, "FORMAT_VERSION", NOW + 1)
    monkeypatch.setitem(migrations.MIGRATIONS, NOW, lambda db: db.table("notes").create({"text": str}))
    return made


def test_every_earlier_format_has_its_migration():
    assert sorted(migrations.MIGRATIONS) == list(range(1, NOW))


def test_the_file_is_copied_first_and_no_copy_is_overwritten(old, tmp_path):
    (taken := tmp_path / f"s.format{NOW}.bak").write_text("mine")
    with closing(Journal.open(tmp_path / "s", write=True)) as journal:
        assert list(journal.events()) == old.events
    assert (journal.backup.name, taken.read_text()) == (f"s.format{NOW}-2.bak", "mine")
    assert sql(journal.path, "SELECT user_version, (SELECT count(*) FROM notes) FROM pragma_user_version") == [
        (NOW + 1, 0)
    ]
    assert sql(journal.backup, "PRAGMA user_version") == [(NOW,)]
    assert sql(journal.backup, "SELECT * FROM batches") == sql(journal.path, "SELECT * FROM batches")


def test_a_file_that_is_only_read_stays_as_it_is(old, tmp_path):
    before = folder_contents(tmp_path)
    with closing(Journal.open(tmp_path / "s")) as journal, closing(journal.reader()) as reader:
        assert reader.db.table("notes").exists()
        assert list(reader.events()) == old.events
    assert folder_contents(tmp_path) == before


def test_a_migration_that_fails_halfway_changes_nothing(old, tmp_path, monkeypatch):
    def halfway(db):
        db.execute("DELETE FROM batches")
        raise ValueError("no such thing")

    monkeypatch.setitem(migrations.MIGRATIONS, NOW, halfway)
    before = (tmp_path / "s").read_bytes()
    with pytest.raises(InputError, match="no such thing"):
        Journal.open(tmp_path / "s", write=True)
    assert (tmp_path / "s").read_bytes() == before

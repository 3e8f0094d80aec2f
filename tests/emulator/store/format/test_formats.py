"""A session of every format there has been opens whole. Each file is as its release wrote it: never change one."""

import hashlib
import json
import shutil
import zlib
from contextlib import closing
from pathlib import Path

import msgspec
import pytest

from console.desk.storage import session_loading
from console.desk.user.profile import Profile
from console.review.debrief import page
from emulator.model.units import SECOND
from emulator.model.wire import kind_of, to_line
from emulator.store.format import schema
from emulator.store.journal import Journal
from tests.support.sessions import BUSY_SCENARIO, sql

PRICE_FIELDS = ("seq", "at", "series", "member", "venue", "bid", "bid_size", "ask", "ask_size", "theo")
PRICE_DIGESTS = {
    "format-1.openbell": "4f53cda18c2baa0c",
    "format-2.openbell": "6ecec369cbb37c75",
    "format-3.openbell": "e5b2b524801094fd",
}


@pytest.fixture(params=range(1, schema.FORMAT_VERSION + 1))
def path(request, tmp_path):
    name = f"format-{request.param}.openbell"
    return shutil.copy(Path(__file__).parent / name, tmp_path / name)


def says_the_same(stored, read):
    """A later release may know more fields, but none that was stored is lost or changed."""
    if isinstance(read, msgspec.Struct):
        config = read.__struct_config__
        read = {config.tag_field: config.tag, **msgspec.structs.asdict(read)}
    if isinstance(stored, dict):
        return all(key in read and says_the_same(value, read[key]) for key, value in stored.items())
    if isinstance(stored, list):
        return len(stored) == len(read) and all(map(says_the_same, stored, read))
    return stored == msgspec.to_builtins(read)


def layout(path):
    tables = "FROM sqlite_master AS t, {} WHERE t.type = 'table' ORDER BY 1, 2"
    columns = sql(path, "SELECT t.name, c.* " + tables.format("pragma_table_info(t.name) AS c"))
    indexes = "pragma_index_list(t.name) AS i, pragma_index_info(i.name) AS c"
    return columns, sql(path, 'SELECT t.name, i.name, i."unique", c.name ' + tables.format(indexes))


def test_a_new_file_has_the_columns_keys_and_indexes_of_its_format(tmp_path):
    Journal.create(tmp_path / "new", BUSY_SCENARIO).close()
    stored = Path(__file__).parent / f"format-{schema.FORMAT_VERSION}.openbell"
    assert layout(tmp_path / "new") == layout(shutil.copy(stored, tmp_path / "stored"))


def test_every_event_and_command_reads_as_it_was_stored(path):
    events = [
        each for (packed,) in sql(path, "SELECT events FROM batches") for each in json.loads(zlib.decompress(packed))
    ]
    commands = [json.loads(text) for (text,) in sql(path, "SELECT command FROM commands")]
    ((scenario,),) = sql(path, "SELECT value FROM session WHERE key = 'scenario'")
    assert len({each["event"] for each in events}) > 50
    with closing(Journal.open(path, write=True)) as journal:
        read = {event.seq: event for event in journal.events()}
        assert says_the_same(events, [read.pop(each["seq"]) for each in events])
        # The rest were in columns. The digest is of the events as the market gave them, before they were stored.
        prices = [(kind_of(each), *(getattr(each, name, None) for name in PRICE_FIELDS)) for each in read.values()]
        assert hashlib.sha256(repr(prices).encode()).hexdigest()[:16] == PRICE_DIGESTS[path.name]
        assert says_the_same(commands, [sent.command for sent in journal.commands()])
        assert says_the_same(json.loads(scenario), journal.scenario)
        assert all(map(to_line, journal.events()))
        by_bot = [sent.clock for sent in journal.commands() if sent.by_bot]
        assert (len(by_bot), journal.bot_from()) == ((0, None) if "1" in path.name else (5, by_bot[0]))


def test_the_desk_shows_it_and_it_goes_on_one_way_or_the_other(path, tmp_path):
    query = "SELECT series, sum(qty * ((buyer = 'PMM') - (seller = 'PMM'))) FROM trades WHERE symbol = 'ABC' GROUP BY 1"
    ((series, traded),) = sql(path, query)
    ((routed,),) = sql(
        path, "SELECT total(iif(side = 'buy', routed, -routed)) FROM orders WHERE member = 'PMM' AND series = ?", series
    )
    with closing(session_loading.resume(path)) as opened:
        assert opened.view.account.positions[series].qty == traded + routed
        assert "Debrief: Format" in page.render(opened.journal)
        with closing(session_loading.continue_as_new(opened.journal, Profile(tmp_path), lambda _: None)) as anew:
            for session in filter(None, (opened.session, anew.session)):
                list(session.play(later := session.market.now + SECOND))
                assert session.journal.end().clock == later

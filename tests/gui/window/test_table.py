import random

import pytest

from console.widgets import theme
from console.widgets.cells import Cell, Column
from console.widgets.tables.table import Table


@pytest.fixture
def table(qapp):
    theme.apply()
    return Table("t", "T", [Column("n", "N", "", "00")], int, lambda n: [Cell(str(n), value=n)], "")


def test_the_model_stays_sound_and_the_selection_keeps_its_key(table, qtmodeltester):
    qtmodeltester.check(table.source, force_py=True)
    draw = random.Random(1)
    for _ in range(200):
        if table.source.keys and table.current() is None:
            table.select(draw.choice(table.source.keys))
        chosen, rows = table.current(), draw.sample(range(12), draw.randint(0, 12))
        table.show_rows(rows)
        assert [row[0] for row in table.texts()[1:]] == list(map(str, rows))
        assert table.current() == (chosen if chosen in rows else None)

"""Any command, in any order, with anything selected and anything typed: a refusal at worst, never an error."""

from random import Random

import pytest
from PySide6.QtWidgets import QDialog

from console.widgets.fields import Choice, Field
from console.widgets.tables.table import Table
from tests.support.markets import SIMULATED

LEFT_OUT = {
    "quit",
    "theme",
    "zoom_in",
    "zoom_out",
    "zoom_reset",
    "new",
    "recent",
    "tour",
}  # They end the test, or only take time.
TEXTS = (
    "",
    "0",
    "1",
    "2",
    "-3",
    "0.05",
    "1.10",
    "2.5",
    "50",
    "600",
    "999999",
    "1e9",
    "x",
    "CMM1",
    "PMM",
    "2027-01-15",
    "2027-03-01",
)


def wander(desk, draw, steps):
    window = desk.window
    actions = [
        action for name, action in window.menus.commands.items() if name not in LEFT_OUT and "new_bin" not in name
    ]
    tables, fields, choices = (window.findChildren(kind) for kind in (Table, Field, Choice))
    for _ in range(steps):
        luck = draw.random()
        if luck < 0.55:
            action = draw.choice(actions)
            for _ in range(draw.choice((1, 2))):  # The first may only bring its form forward.
                action.trigger()
        elif luck < 0.7:
            field = draw.choice(fields)
            field.setText(text := draw.choice(TEXTS))
            field.textEdited.emit(text)
            if draw.random() < 0.5:
                field.returnPressed.emit()
        elif luck < 0.75 and (choice := draw.choice(choices)).count():
            choice.setCurrentIndex(draw.randrange(choice.count()))
            choice.activated.emit(choice.currentIndex())
        elif luck < 0.9 and (table := draw.choice(tables)).source.rows:
            row, column = draw.choice(table.source.rows), draw.choice(table.source.columns)
            table.select(table.source.key(row), column.id)
            table.chosen.emit(row, column.id)
        else:
            desk.advance(draw.choice((0.05, 0.4, 3)))
        desk.settle()
        for dialog in window.findChildren(QDialog):
            dialog.close()
        assert window.desk.failure is None


@pytest.mark.parametrize("seed", range(2))
def test_wandering_through_the_desk(desk, seed):
    desk.open(SIMULATED.replace("orders_per_minute = 0", "orders_per_minute = 120")).advance_to("09:30:02")
    wander(desk, Random(seed), 250)
    assert desk.reopen().window.desk.live, "what it did can be played again exactly"

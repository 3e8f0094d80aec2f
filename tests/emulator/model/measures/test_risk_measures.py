"""The table of risk measures agrees with the released fields that repeat their names."""

from typing import get_args

import pytest

from emulator.model import events as ev
from emulator.model.commands import Risk
from emulator.model.drill import Measure
from emulator.model.measures.fill_window import Fill
from emulator.model.measures.risk_measures import COUNTS, LIMITS, MEASURES, PARAMETERS
from emulator.model.wire import field_types


@pytest.mark.parametrize("kind", [Risk, ev.RiskSet, ev.QuotesRemoved])
def test_each_measure_is_a_field_of_its_own_type(kind):
    assert {name: field_types(kind).get(name) for name in LIMITS} == {name: MEASURES[name].kind for name in LIMITS}


def test_nothing_is_a_limit_without_being_in_the_table():
    assert set(get_args(ev.Limit)) == set(LIMITS)
    assert set(Risk.__struct_fields__) == {"member", "symbol", "book", *PARAMETERS}


def test_each_measure_is_counted_and_can_be_a_drills_goal():
    assert set(COUNTS) <= set(Fill.__struct_fields__)
    assert {f"risk_{name}" for name in LIMITS} <= set(get_args(Measure))

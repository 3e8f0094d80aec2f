"""A short run of the monkey. `python -m tests.support.monkey` is the long one."""

import pytest

from console.panels.quoting.chain import Chain
from tests.support.monkey import errands
from tests.support.monkey.monkey import Finding, Monkey

pytestmark = [pytest.mark.usefixtures("qapp"), pytest.mark.qt_no_exception_capture]


def trail(seed, folder, steps):
    folder.mkdir()
    with (monkey := Monkey(seed, folder)).at_the_desk():
        monkey.wander(steps)
    return list(monkey.trail)


def test_the_monkey_finds_nothing(tmp_path):
    with (monkey := Monkey(0, tmp_path)).at_the_desk():
        for errand in (errands.run_to_the_open, errands.try_again, errands.pass_a_night, errands.open_a_file):
            monkey.run(errand)
            monkey.wander(50)
    assert monkey.tally["sessions reopened"] >= 2 and len(monkey.used) > 80


def test_a_seed_repeats(tmp_path):
    assert trail(1, tmp_path / "first", 25) == trail(1, tmp_path / "second", 25)


def test_a_finding_names_its_seed_and_the_last_steps(tmp_path, monkeypatch):
    with pytest.raises(Finding, match=r"(?s)Seed 2 failed at step 1\b.*give step_second.*ZeroDivisionError"):  # noqa: SIM117
        with (monkey := Monkey(2, tmp_path)).at_the_desk():
            monkeypatch.setattr(Chain, "refresh", lambda _: 1 / 0)
            monkey.run(lambda monkey: monkey.give("step_second"))

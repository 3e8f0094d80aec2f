import pytest

from console.desk.user.profile import Profile
from console.drills import catalogue, check, verdicts
from console.drills.attempt import goals_of
from emulator.files.resources import resource
from emulator.files.scenarios.reader import read_scenario
from emulator.model.editions import NEWEST
from emulator.model.errors import InputError
from emulator.model.scenario import on_seed
from emulator.store.format import codec
from tests.support.drills import play_unattended
from tests.support.markets import CALL, opened
from tests.support.shell import call

FILES = sorted(resource("drills").glob("*.toml"))
SEEDS, FEW_CLASSES = 5, 3


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_drill_is_judged_rightly_on_five_seeds(path):
    """A simulated market is slow to play, so there the answers take the seeds in turn. The model's takes all five,
    unless the market is a whole bin."""
    scenario = codec.decode_scenario(codec.encode(catalogue.load(path)))
    assert scenario == catalogue.load(path) and scenario.edition == NEWEST
    for number, (answer, right) in enumerate(check.answers(scenario)):
        takes_all = len(scenario.simulations) <= (0 if number else FEW_CLASSES)
        first, seeds = (0, SEEDS) if takes_all else (number % SEEDS, 1)
        assert check.trial(on_seed(scenario, first), answer, seeds, right=right).faults == []
    assert scenario.drill.summary and scenario.drill.lesson and any(goal.hint for goal in scenario.drill.goals)


def test_a_solved_drill_is_stored_and_plays_by_itself():
    scenario = catalogue.load(resource("drills/08-delta-removal.toml"))
    stored = codec.decode_scenario(codec.encode(catalogue.solved(scenario)))
    assert verdicts.result(play_unattended(stored)) == "met" and catalogue.unsolved(stored) == scenario


def test_an_older_twin_belongs_to_a_drill_and_is_not_listed(tmp_path):
    twins = {path.name for path in resource("drills/edition-2").iterdir()}
    assert twins and twins < {path.name for path in FILES}
    assert sorted(each.path for each in catalogue.course(tmp_path)) == FILES


def with_goals(*goals):
    """The user sells 10 calls at 09:30:01 and 5 at 09:30:02, each a nickel over the middle."""
    terms = f'do = "order", member = "E", capacity = "firm", series = "{CALL}", side = "buy"'
    orders = (f'{{ at = 09:30:0{at}, id = "{at}", qty = {qty}, {terms} }}' for at, qty in ((1, 10), (2, 5)))
    listed = ", ".join(f'{{ text = "", {goal} }}' for goal in goals)
    return f'until = 09:30:03\n{opened(*orders)}\n[drill]\nbriefing = ""\ngoals = [{listed}]'


TRADE = 'when = { event = "trade", seller = "PMM" }'


@pytest.mark.parametrize(
    ("goal", "outcome"),
    [
        (f"{TRADE}, count = 2", "met"),
        (f"{TRADE}, count = 3", "failed"),
        (f"{TRADE}, contracts = 15", "met"),
        (f"{TRADE}, contracts = 15, by = 09:30:01", "failed"),
        (f"{TRADE}, contracts = 16, never = true", "met"),
        (f"{TRADE}, never = true", "failed"),
        (f"{TRADE}, at_most = {{ qty = 5 }}, at_least = {{ price = 1.10 }}", "met"),
        (f"{TRADE}, at_least = {{ qty = 11 }}", "failed"),
        (f"{TRADE}, after = 1", "met"),
        (f"{TRADE}, after = 1, count = 2", "failed"),
        ("profit = 75", "met"),
        ("profit = 75.01", "failed"),
        ("profit = 51, by = 09:30:01", "failed"),
    ],
)
def test_goals_are_judged_from_events(goal, outcome):
    view = play_unattended(read_scenario(with_goals(TRADE, goal))[0])
    assert verdicts.outcome(view, goals_of(view)[1]) == outcome


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ('when = { event = "trde" }', "goal 1: when: unknown event 'trde'; did you mean 'trade'"),
        ("count = 1", "'when', 'state' or 'profit'"),
        (f'{TRADE}, at_least = {{ buyer = "A" }}', "only numbers"),
        (f"{TRADE}, after = 1", "an earlier goal"),
        ('when = { event = "halted" }, contracts = 5', "has a qty"),
    ],
)
def test_a_faulty_goal_is_named(goal, message):
    with pytest.raises(InputError, match=message):
        read_scenario(with_goals(goal))


def with_variants(*times):
    listed = ", ".join(f'{{ steps = [{{ at = {at}, do = "halt", symbol = "xyz" }}] }}' for at in times)
    return read_scenario(f"{with_goals(TRADE)}\nvariants = [{listed}]")[0]


def test_the_seed_picks_one_variant():
    first = with_variants("09:30:00.5", "09:30:01.5")
    second = catalogue.reseeded(first)
    assert [verdicts.result(play_unattended(x)) for x in (first, second)] == ["failed", "met"]
    assert on_seed(second, 2).steps == first.steps
    with pytest.raises(InputError, match=r"variant 2: .*after 'until'"):
        with_variants("09:30:01", "09:30:04")


def test_the_command_lists_one_drill_a_line_with_the_users_own_and_checks_them(capfd):
    folder = Profile().folder / "drills"
    folder.mkdir(parents=True)
    (folder / "mine.toml").write_text(with_goals(TRADE) + '\nsolution = [{ say = "Wait." }]')
    (folder / "broken.toml").write_text("classes = 3")
    lines = call(capfd, "drills").out.splitlines()
    assert len(lines) == len(FILES) + 2 >= 14
    assert [line.split()[0] for line in (lines[0], *lines[-2:])] == ["first-opening", "broken", "mine"]
    assert call(capfd, "drills", "halt", "--check").status == 0
    checked = call(capfd, "drills", "mine", "--check")
    assert (checked.status, checked.out.splitlines()[0]) == (1, "mine: doing nothing passes")
    assert "did you mean 'halt'" in call(capfd, "drills", "hlt").err

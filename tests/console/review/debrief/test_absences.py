"""The estimate of what a removal saved, against playing the same market again with no limits."""

import pytest

from console.review.debrief.results import Debrief
from emulator.model import commands as do
from emulator.model.units import MILLISECOND
from tests.bench.truths.consequences import limits
from tests.bench.truths.markets import Played, invented


def swept(seed, **limit):
    """The debrief, and what the fills made within their first minute."""
    played = Played(invented("$50 at 30%", seed, limits=limits(**limit)))
    played.to(10)
    played.send(do.Sweep("XYZ", qty=75, count=8, interval=600 * MILLISECOND))
    played.to(80)
    debrief = Debrief(played.market.scenario)
    debrief.apply(played.events)
    split = debrief.finish(played.market.now).splits()["XYZ"]
    return debrief, split.edge + split.adverse + split.fees


@pytest.mark.parametrize("seed", [11, 12])
def test_the_saving_in_a_sweep_is_within_a_factor_of_two_of_a_second_run(seed):
    (debrief, limited), (_, unlimited) = swept(seed, delta=100), swept(seed)
    (removal,) = debrief.removals
    assert 0.5 < (removal.at_stake - removal.forgone.total) / (limited - unlimited) < 2

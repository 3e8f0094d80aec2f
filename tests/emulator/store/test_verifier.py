"""A replay goes on past a difference in rounding, and names any other difference with its possible causes."""

from contextlib import closing

import pytest
from msgspec.structs import replace

from emulator.model import events as ev
from emulator.model.curves import Pin
from emulator.model.units import DAY, OPENING_BELL, SECOND
from emulator.release import VERSION
from emulator.store import recovery
from emulator.store.branch import branch
from emulator.store.journal import Journal
from emulator.store.session import Session
from emulator.store.verifier import Diverged, Verifier
from tests.support.sessions import Recording, as_older_rules_wrote_it, change_events, rewrite, small_market
from tests.support.shell import call

CALL = "XYZ270115C00050000"


@pytest.fixture
def played(tmp_path):
    recording = Recording(small_market(), tmp_path / "s.openbell")
    recording.advance_to(OPENING_BELL + 5 * SECOND)
    return recording.close()


def first(played, kind):
    return next(event for event in played.events if isinstance(event, kind))


def verify(played, events):
    with closing(Journal.open(played.journal.path)) as journal:
        verifier = Verifier(journal, 0, journal.end().seq)
        verifier.check(events)
        verifier.finish()
    return verifier.seq


def with_one(played, changed):
    return [changed if event.seq == changed.seq else event for event in played.events]


def rounded_otherwise(event):
    if isinstance(event, ev.ModelSet):
        return replace(event, terms=replace(event.terms, band=event.terms.band + 1e-6))
    if isinstance(event, ev.CurveFitted):
        curve = replace(event.curve, skew=event.curve.skew - 1e-6, centre=event.curve.centre + 0.005)
        return replace(event, curve=curve, pins=(Pin(CALL, 1e-6, 0.0),))
    return event


def test_a_curve_that_was_rounded_otherwise_is_resumed_tried_again_tuned_and_exported(played, tmp_path, capfd):
    change_events(path := played.journal.path, rounded_otherwise)
    with closing(Journal.open(path, write=True)) as journal:
        assert list(journal.events()) != played.events
        branch(journal, journal.end(), tmp_path / "again").journal.close()
        later = played.now + SECOND
        assert Session.resume(journal).advance_to(later) == played.session.market.advance_to(later)
    assert call(capfd, "tune", path, "--volume", "100", "--seeds", "1", "--jobs", "1").status == 0
    assert call(capfd, "export", path, "-o", tmp_path / "test.toml").status == 0
    assert call(capfd, "run", tmp_path / "test.toml").status == 0


def test_a_theoretical_value_may_be_one_cent_away_and_no_further(played):
    valued = first(played, ev.Valued)
    assert verify(played, with_one(played, replace(valued, theo=valued.theo + 1))) == len(played.events)
    with pytest.raises(Diverged, match=rf"event {valued.seq} \(valued in {valued.series} .*: theo "):
        verify(played, with_one(played, replace(valued, theo=valued.theo + 2)))


@pytest.mark.parametrize(
    ("kind", "change", "said"),
    [
        (ev.Quoted, lambda e: replace(e, bid=e.bid + 1), r"different: bid [\d.]+ instead of [\d.]+\. This"),
        (ev.Quoted, lambda e: replace(e, bid=None, bid_size=0), r"bid none instead of [\d.]+, bid_size 0 instead"),
        (ev.Quoted, lambda e: replace(e, series="XYZ270115P00099000"), "in XYZ270115P00099000 at .* take its place"),
        (ev.Trade, lambda e: replace(e, at=e.at + DAY), "take its place"),
        (ev.RiskSet, lambda e: replace(e, percent=99.000001), "percent 99.000001 instead of 99.0"),
        (ev.CurveFitted, lambda e: replace(e, curve=replace(e.curve, level=0.31)), "curve.level 0.31 instead of 0.3"),
        (ev.CurveFitted, lambda e: replace(e, pins=(Pin(CALL, 0.01, 0.0),)), f"pins.{CALL}.volatility 0.01 instead"),
        (ev.ModelSet, lambda e: replace(e, terms=replace(e.terms, american=False)), "american False instead of True"),
    ],
)
def test_any_other_difference_is_named(played, kind, change, said):
    event = first(played, kind)
    with pytest.raises(Diverged, match=rf"^event {event.seq} \(.*{said}"):
        verify(played, with_one(played, change(event)))


def test_an_event_too_few_or_too_many_is_named(played):
    last = played.events[-1]
    with pytest.raises(Diverged, match=rf"^event {last.seq} \(.* at 09:30:0.*\) would not happen"):
        verify(played, played.events[:-1])
    with pytest.raises(Diverged, match=rf"^event {last.seq + 1} .* the session does not have it"):
        verify(played, [*played.events, replace(last, seq=last.seq + 1)])


def test_the_rules_are_blamed_only_if_another_release_wrote_the_session(played, tmp_path):
    def refusal(journal):
        with closing(journal), pytest.raises(Diverged) as raised:
            Session.resume(journal)
        return str(raised.value)

    as_older_rules_wrote_it(path := played.journal.path, first(played, ev.Trade).price)
    own = refusal(Journal.open(path))
    assert own.endswith("This release wrote the session, so the likely cause is this machine's arithmetic or libraries")
    rewrite(path, "UPDATE session SET value = '0.2.0' WHERE key = 'release'")
    other = refusal(Journal.open(path))
    assert f"Release 0.2.0 wrote the session, so the cause may be a rule that differs in {VERSION}, or this" in other
    assert refusal(recovery.recover(path, tmp_path / "copy").journal) == other

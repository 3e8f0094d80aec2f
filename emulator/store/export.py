"""A session is exported as a scenario: the user's commands become steps, and what happened becomes its `expect`."""

from msgspec.structs import replace

from emulator.files.scenarios import writer
from emulator.files.scenarios.reader import read_scenario
from emulator.market import Market
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario, Step
from emulator.store import timeline
from emulator.store.journal import Journal, Moment, Progress
from emulator.store.session import time_slices
from emulator.store.verifier import Diverged, Verifier

EXPECTED: dict[type[ev.Event], tuple[str, ...]] = {
    # The outcomes that a test should hold on to, each without the fields that would make it brittle.
    ev.Rejected: ("message",),
    ev.RotationStarted: (),
    ev.RapidBlocked: (),
    ev.Imbalance: (),
    ev.Iteration: ("bids", "asks", "low_from", "high_from", "decided_by", "surplus"),
    ev.Withheld: (),
    ev.HandedToPmm: ("ends",),
    ev.ClassOpened: (),
    ev.Trade: ("buy_basis", "sell_basis", "from_quote"),
    ev.ComplexTrade: (),
    ev.Cancelled: ("series",),
    ev.Exposed: ("ends",),
    ev.Routed: ("series", "member", "side"),
    ev.QuotesRemoved: ("fills", "allowed", "period"),
    ev.Reentered: (),
    ev.GuardTripped: ("resumes",),
    ev.MarketRemoved: ("allowed", "period"),
    ev.Reinstated: (),
    ev.Disconnected: ("why",),
    ev.QuoteSideDropped: (),
    ev.Directed: ("ends",),
    ev.DirectedReleased: (),
    ev.AuctionEnded: (),
    **dict.fromkeys(ev.REVIEWS, ("trade", "with_trades")),
    ev.Halted: (),
    ev.ClassClosed: (),
}


def script(journal: Journal, moment: Moment, *, with_bots: bool = True) -> Scenario:
    """Return a scenario that plays the session up to the moment with nobody at the desk."""
    nights = timeline.nights(journal)
    steps = [
        step
        for step in journal.scenario.steps
        if step.at <= moment.clock and not any(left < step.at < midnight for left, midnight in nights)
    ]
    commands = (sent for sent in journal.commands(until=moment.commands) if with_bots or not sent.by_bot)
    steps += [Step(sent.clock, sent.command, wait=True) for sent in commands]
    return replace(journal.scenario, steps=tuple(sorted(steps, key=lambda step: step.at)), until=moment.clock)


def as_test(journal: Journal, moment: Moment, *, json: bool = False, progress: Progress = lambda _: None) -> str:
    """Return the text of a scenario file, after reading it back and checking that it gives the session's events."""
    expect = []
    for events in journal.batches(until=moment.seq):
        expect += [writer.expectation(event, EXPECTED[type(event)]) for event in events if type(event) in EXPECTED]
        progress(0.05 * events[-1].seq / moment.seq)
    only = [str(kind.__struct_config__.tag) for kind in EXPECTED]
    document = writer.document(script(journal, moment), expect, only)
    try:
        text = writer.as_json(document) if json else writer.as_toml(document)
        scenario, _ = read_scenario(text)
        market, verifier = Market(scenario), Verifier(journal, 0, moment.seq)
        for time in time_slices(market, scenario.until):
            verifier.check(market.advance_to(time))
            progress(0.1 + 0.9 * verifier.seq / max(1, moment.seq))
        verifier.finish()
    except (Diverged, InputError) as error:
        raise InputError(f"{journal.path}: it cannot be kept as a test: {error}") from None
    return text

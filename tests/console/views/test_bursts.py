from console.views.market import bursts
from console.views.state.broadcasts import Broadcast, BroadcastLog
from emulator.model.units import SECOND


def log_of(*entries):
    log = BroadcastLog()
    for seq, (seconds, kind, mine) in enumerate(entries, 1):
        at = round(seconds * SECOND)
        log.add(Broadcast(seq, at, at, kind, "XYZ", None, f"{kind} {seq}", None, mine))
    return log


def test_a_flood_of_dropped_sides_is_counted_whole_and_pushes_nothing_out():
    flood = [(1, "quote_side_dropped", True)] * 3000
    log = log_of((0, "imbalance", True), *flood, (1, "quotes_removed", True), *flood)
    dropped, removal, imbalance = bursts.groups(log)
    assert bursts.summary(dropped) == "6,000 of your bids and offers dropped: XYZ. The latest 500 are listed."
    assert [group.rows[0].kind for group in (removal, imbalance)] == ["quotes_removed", "imbalance"]
    assert log.held == len(log.rows()) == 502


def test_the_users_removal_is_not_folded_in_with_other_members():
    others = [(1, "quotes_removed", False)] * 5
    theirs, own = bursts.groups(log_of(*others, (1, "quotes_removed", True), *others))
    assert bursts.summary(theirs) == "10 removals of other members' quotes: XYZ."
    assert own.burst is None and own.rows[0].mine


def test_a_pause_or_a_minute_ends_a_burst():
    times = [0, 1, 2, 3, *range(10, 90)]
    assert [bursts.size(each) for each in bursts.groups(log_of(*((at, "rejected", True) for at in times)))] == [
        19,
        61,
        4,
    ]

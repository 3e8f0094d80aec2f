"""Allocation at one price (713), against a plain reading of the rule."""

from fractions import Fraction
from math import ceil

from hypothesis import given
from hypothesis import strategies as st

from emulator.exchange.core.allocation import allocate, last_in_line
from emulator.exchange.core.book import Interest, Level, SeriesBook
from emulator.model.commands import Order
from tests.support.properties import examples

BOOK = SeriesBook("XYZ270115C00050000", "XYZ")
KINDS = ["priority", "priority reserve", "firm", "firm", "firm", "firm reserve", "firm aon", "priority legging"]


def resting(kind, size, arrival, member="EAM"):
    capacity, _, special = kind.partition(" ")
    role = special if special in ("legging", "quote") else "order"
    terms = {"aon": special == "aon", "display": (size + 2) // 3 if special == "reserve" else None}
    order = Order(str(arrival), member, capacity, BOOK.series, "sell", size, 100, **terms) if role == "order" else None
    party = Interest(str(arrival), member, capacity, BOOK, "sell", 100, size, arrival, size, order, role=role)
    party.shown = party.display_size(size)
    return party


def by_the_rule(parties, qty, pmm, entry_size, all_or_none):
    shares, left = {}, qty

    def give(party, most, basis):
        nonlocal left
        if share := min(most, left):
            earlier, first_basis = shares.get(party, (0, basis))
            shares[party], left = (earlier + share, first_basis), left - share

    def share_out(sizes, basis):
        while sizes:
            party = max(sizes, key=sizes.get)
            fair = ceil(Fraction(left * sizes[party], sum(sizes.values())))
            give(party, min(fair, sizes.pop(party)), basis)

    firm = [party for party in parties if party.role != "legging" and not party.all_or_none]
    customers = [party for party in firm if party.capacity == "priority"]
    others = [party for party in firm if party.capacity != "priority" and party is not pmm]
    for party in customers:
        give(party, party.shown, "priority")
    if pmm in parties and entry_size <= 5:
        give(pmm, pmm.shown, "small_order")
    elif pmm in parties:
        by_size = ceil(Fraction(left * pmm.shown, sum(party.shown for party in [pmm, *others])))
        by_right = ceil(Fraction(left * {0: 100, 1: 60, 2: 40}.get(len(others), 30), 100))
        give(pmm, min(pmm.shown, max(by_size, by_right)), "entitlement" if by_right > by_size else "pro_rata")
    share_out({party: party.shown for party in others}, "pro_rata")
    for party in customers:
        give(party, party.leaves - party.shown, "reserve")
    share_out({party: party.leaves - party.shown for party in others if party.leaves > party.shown}, "reserve")
    for party in parties:
        if party.all_or_none and all_or_none and party.leaves <= left:
            give(party, party.leaves, "all_or_none")
    for party in parties:
        if party.role == "legging":
            give(party, party.leaves, "legging")
    return shares


@examples(500)
@given(st.lists(st.tuples(st.sampled_from(KINDS), st.integers(1, 90)), max_size=7), st.data())
def test_the_shares_are_those_of_the_rule(entries, data):
    pmm = resting("firm quote", data.draw(st.integers(1, 90)), 0, "PMM")
    parties = [pmm] * data.draw(st.booleans()) + [resting(*entry, number) for number, entry in enumerate(entries, 1)]
    qty = data.draw(st.sampled_from(range(1, sum(party.leaves for party in parties) + 3)))
    entry_size, all_or_none = qty + data.draw(st.integers(0, 3)), data.draw(st.booleans())
    shares = allocate(Level.of(100, parties), qty, pmm, entry_size, all_or_none=all_or_none)
    assert list(shares.items()) == list(by_the_rule(parties, qty, pmm, entry_size, all_or_none).items())


def test_against_four_others_the_pmm_has_thirty_percent_rounded_up():
    pmm, others = resting("firm quote", 99, 0, "PMM"), [resting("firm", 500, number) for number in range(1, 5)]
    assert allocate(Level.of(100, [pmm, *others]), 101, pmm, 101)[pmm] == (31, "entitlement")


def test_a_member_put_last_comes_after_everything_else_and_its_legging_order_stays_one():
    own = [resting("firm quote", 3, 1, "PMM"), resting("firm legging", 9, 2, "PMM")]
    others = [resting("firm reserve", 6, 3), resting("firm aon", 4, 4)]
    share = last_in_line("PMM", lambda level, qty: allocate(level, qty, own[0], qty))
    assert list(share(Level.of(100, own + others), 15).items()) == [
        (others[0], (6, "pro_rata")),
        (others[1], (4, "all_or_none")),
        (own[0], (3, "last")),
        (own[1], (2, "legging")),
    ]

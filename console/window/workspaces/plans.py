"""Each of the six standard workspaces is a plan that divides the room among panels, by their names."""

from collections.abc import Callable, Collection, Iterator
from functools import cache
from typing import NamedTuple


class Stack(NamedTuple):
    """A stack has panels behind one another's tabs, with the first in front."""

    share: float
    names: tuple[str, ...]
    shelf: bool = False
    """Panels that are called up from outside the workspace join this stack."""
    snug: bool = False
    """A snug stack takes no more height than its panel's rows need."""


class Split(NamedTuple):
    share: float
    parts: tuple["Stack | Split", ...]
    across: bool
    snug: bool = False
    """A snug split takes no more height than its first part's rows need."""


Plan = Stack | Split


class Room(NamedTuple):
    wide: bool
    """The room is wide if two full tables fit side by side."""
    many_classes: bool


def _stack(share: float, names: str, *, shelf: bool = False, snug: bool = False) -> Stack:
    return Stack(share, tuple(names.split()), shelf, snug)


def _across(share: float, *parts: Plan, snug: bool = False) -> Split:
    return Split(share, parts, True, snug)


def _down(share: float, *parts: Plan) -> Split:
    return Split(share, parts, False)


def _opening(room: Room) -> Plan:
    shelf, chain = _stack(40, "broadcasts inbox removal", shelf=True), _stack(60, "chain", snug=True)
    if room.many_classes and room.wide:
        top = _across(62, _stack(69, "board"), _stack(31, "rotation"))
        return _down(1, top, _across(38, _stack(51, "chain"), shelf._replace(share=49)))
    if room.many_classes:
        beside = _down(54, _stack(46, "rotation"), _stack(54, "chain", snug=True))
        return _down(1, _across(75, _stack(46, "board"), beside), shelf._replace(share=25))
    left = 60 if room.wide else 69
    return _down(
        1, _stack(28, "board", snug=True), _across(72, _down(left, chain, shelf), _stack(100 - left, "rotation"))
    )


def _quoting(room: Room) -> Plan:
    quoter = _stack(31, "quoter bot orders obligations", shelf=True, snug=True)
    left = _down(69, _stack(45, "chain", snug=True), _stack(24, "inbox"), quoter)
    right = _down(100 - left.share, _stack(23, "book"), _stack(27, "trades"), _stack(50, "volatility"))
    return _down(1, _stack(17, "board", snug=True), _across(83, left, right))


def _risk(room: Room) -> Plan:
    sheet = _stack(56, "risk_sheet", snug=True)
    left = _down(78, sheet, _stack(17, "removal"), _stack(27, "positions broadcasts", shelf=True))
    if room.many_classes and not room.wide:
        left = _down(78, sheet._replace(share=64), _stack(36, "positions removal broadcasts", shelf=True))
    return _across(1, left, _down(22, _stack(45, "risk", snug=True), _stack(55, "removals")))


def _complex(room: Room) -> Plan:
    if room.wide:
        top = _across(33, _stack(80, "chain"), _stack(20, "risk"), snug=True)
        fills = _across(21, _stack(45, "trades"), _stack(55, "positions"))
        return _down(1, _stack(18, "board", snug=True), top, _stack(28, "complex orders", shelf=True), fills)
    top = _across(50, _stack(77, "chain"), _stack(23, "risk"), snug=True)
    return _down(1, _stack(16, "board", snug=True), top, _stack(42, "complex orders", shelf=True))


def _review(room: Room) -> Plan:
    return _down(
        1, _stack(20, "timeline"), _across(80, _stack(45, "debrief"), _stack(55, "tune broadcasts trades", shelf=True))
    )


def _instructor(room: Room) -> Plan:
    control, chain = _stack(46, "control settings", shelf=True, snug=True), _stack(54, "chain", snug=room.wide)
    left = _down(60, control, chain, _stack(30, "trades")) if room.wide else _down(67, control, chain)
    right = _down(100 - left.share, _stack(28, "book"), _stack(72, "broadcasts"))
    return _down(1, _stack(28, "board", snug=True), _across(72, left, right))


class Standard(NamedTuple):
    title: str
    help: str
    plan: Callable[[Room], Plan]


STANDARD = {
    "opening": Standard("Opening", "The class board, the rotation, the chain and broadcasts", _opening),
    "quoting": Standard("Quoting", "The chain, the curve, the quoter's terms, the book, fills and the Inbox", _quoting),
    "risk": Standard("Risk", "Every class's risk parameters, removals and positions", _risk),
    "complex": Standard("Complex", "Strategies, the chain to pick legs from, and the complex limits", _complex),
    "review": Standard("Review", "The timeline, the debrief and Tune", _review),
    "instructor": Standard("Instructor", "Market control, beside what it does to the board", _instructor),
}


def stacks(plan: Plan) -> Iterator[Stack]:
    if isinstance(plan, Stack):
        yield plan
    else:
        for part in plan.parts:
            yield from stacks(part)


def only(plan: Plan, names: Collection[str]) -> Plan | None:
    """Return what is left of a plan when only these panels exist."""
    if isinstance(plan, Stack):
        kept = tuple(name for name in plan.names if name in names)
        return plan._replace(names=kept) if kept else None
    parts = tuple(part for each in plan.parts if (part := only(each, names)) is not None)
    return plan._replace(parts=parts) if parts else None


def measure(
    plan: Plan, width: float, height: float, needed: Callable[[Stack, int], int]
) -> Iterator[tuple[Stack, int, int]]:
    """Yield each stack's width and height. What a snug one does not need goes to those above and below it."""
    if isinstance(plan, Stack):
        yield plan, round(width), round(height)
        return
    whole = sum(part.share for part in plan.parts)
    sizes = [(width if plan.across else height) * part.share / whole for part in plan.parts]
    loose = sum(part.share for part in plan.parts if not part.snug)
    if not plan.across and loose:
        kept = [
            needed(next(stacks(part)), round(size)) if part.snug else 0
            for part, size in zip(plan.parts, sizes, strict=True)
        ]
        left = height - sum(kept)
        sizes = [size if part.snug else left * part.share / loose for part, size in zip(plan.parts, kept, strict=True)]
    for part, size in zip(plan.parts, sizes, strict=True):
        yield from measure(part, *((size, height) if plan.across else (width, size)), needed)


@cache
def home_of(panel: str) -> str:
    """Return the title of the first standard workspace with this panel in front, or else behind a tab, if any."""
    homes = [
        (stack.names[0] != panel, standard.title)
        for standard in STANDARD.values()
        for stack in stacks(standard.plan(Room(wide=True, many_classes=True)))
        if panel in stack.names
    ]
    return min(homes, key=lambda home: home[0], default=(False, ""))[1]

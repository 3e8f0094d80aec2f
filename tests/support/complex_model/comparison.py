"""Plays a book on the exchange and on the model, and reports the first difference."""

import pickle

from msgspec.structs import fields

from emulator import Exchange, Listing, Settings, commands
from tests.support.complex_model.allocation import MAKERS, PMM
from tests.support.complex_model.generator import RandomBook
from tests.support.complex_model.model import Model
from tests.support.complex_model.single_series import OutOfScope
from tests.support.complex_model.witness import Difference, Witness, facts_of


def new_exchange(book):
    chosen = {name: value for name, value in book.settings.items() if value is not False}
    settings = Settings(ticks="penny_all", price_check=False, **chosen)
    exchange = Exchange([Listing(symbol="XYZ", pmm=PMM, cmms=MAKERS[1:], series=tuple(book.series), settings=settings)])
    for member in MAKERS:
        for kind in ("simple", "complex"):
            exchange.send(commands.Risk(member, "XYZ", 1_000_000, 99_999, 999, 99_999, 99_999, book=kind))
    exchange.send(commands.UnderlyingOpen("XYZ"))
    return exchange


def follow(states, command, facts, tops):
    """Every state that the text allows and that agrees with the exchange. If none does, raises the closest miss."""
    agreed, misses = [], []
    for state in states:
        scripts = [[]]
        while scripts:
            model, witness = pickle.loads(state), Witness(facts, scripts.pop())
            model.witness = witness
            try:
                model.send(command)
                witness.finish()
                for series, top in tops.items():
                    if model.top(series) != top:
                        raise Difference(f"the model has {series} at {model.top(series)}\nthe exchange has {top}")
            except Difference as difference:
                misses.append((len(witness.left), str(difference)))
            else:
                model.witness = None
                agreed.append(model)
            scripts += witness.untried
    if not agreed:
        raise Difference(min(misses)[1])
    if len(agreed) > 1:
        agreed = {model.fingerprint(): model for model in agreed}.values()
    return [pickle.dumps(model) for model in agreed]


def first_difference(book, steps, seen=None):
    """The commands up to the first difference, and what it is. `seen` counts the events that agreed, by kind."""
    exchange, states = new_exchange(book), [pickle.dumps(Model(book.settings))]
    for index, command in enumerate(steps):
        facts = facts_of(exchange.send(command))
        try:
            states = follow(states, command, facts, {series: tuple(exchange.top(series)) for series in book.series})
        except Difference as difference:
            return steps[: index + 1], f"{difference}\nall that the exchange did: {facts}"
        if seen is not None:
            seen.update(fact[0] for fact in facts)
    return None


def shrink(book, found):
    while True:
        before = len(found[0])
        for index in reversed(range(before)):
            try:
                found = first_difference(book, found[0][:index] + found[0][index + 1 :]) or found
            except OutOfScope:
                continue
        if len(found[0]) == before:
            return found


def brief(command):
    """The command, without its defaults."""
    given = [(field, getattr(command, field.name)) for field in fields(command)]
    terms = [f"{field.name}={value!r}" for field, value in given if value != field.default]
    return f"{type(command).__name__}({', '.join(terms)})"


def report(seed, seen=None, shrunk=True):
    """An account of how this seed's book differs, or None."""
    book = RandomBook(seed)
    found = first_difference(book, book.commands, seen)
    if found is None:
        return None
    lines = [f"seed {seed}: {book.settings}", f"at command {len(found[0])}, {found[1]}"]
    if shrunk:
        steps, difference = shrink(book, found)
        lines += ["shrunk to:", *(f"  {brief(step)}" for step in steps), difference]
    return "\n".join(lines)

"""What the exchange did for one command, against which the model checks each thing that it does itself.

Trades must come in order within each series and each strategy. The text does not order the legs of one execution, or
cancellations among trades, so nor do we.
"""

from emulator import events
from tests.support.complex_model.allocation import OTHER


class Difference(Exception):
    pass


def strategy_of(legs):
    """The strategy with its first leg a buy, and -1 if that reverses what was written."""
    signed = sorted((leg.series, leg.ratio if leg.side == "buy" else -leg.ratio) for leg in legs)
    written = 1 if signed[0][1] > 0 else -1
    return tuple((series, ratio * written) for series, ratio in signed), written


def name_of(book):
    return book if isinstance(book, str) else " ".join(f"{ratio:+}x{series}" for series, ratio in book)


def facts_of(happened):
    facts = []
    for e in happened:
        match e:
            case events.Trade():
                facts.append(("trade", e.series, e.price, e.qty, e.buyer, e.buy_id, e.seller, e.sell_id))
            case events.ComplexTrade():
                book = name_of(strategy_of(e.legs)[0])
                facts.append(("complex_trade", book, e.price, e.qty, e.buyer, e.buy_id, e.seller, e.sell_id))
            case events.Cancelled():
                facts.append(("cancelled", e.id, e.qty, e.reason))
            case events.Rejected():
                facts.append(("rejected", e.id, e.reason))
            case events.QuoteSideDropped():
                book, side = e.series, e.side
                if book.startswith("-"):  # A strategy, named the other way round
                    book, side = book.translate(str.maketrans("+-", "-+")), OTHER[side]
                facts.append(("dropped", book, e.member, side, e.qty))
            case events.StopTriggered():
                facts.append(("stop_triggered", e.id))
            case events.Exposed() | events.HandedToPmm() | events.Routed() | events.QuotesRemoved():
                facts.append((type(e).__name__, e))
    return facts


class Witness:
    """`script` says which way to go at each point where the text allows several. Past its end, the first."""

    def __init__(self, facts, script):
        self.left, self.script, self.made, self.untried = list(facts), script, [], []

    def choose(self, *options):
        if len(options) == 1:
            return options[0]
        if len(self.made) < len(self.script):
            self.made.append(self.script[len(self.made)])
        else:
            self.untried += [[*self.made, index] for index in range(1, len(options))]
            self.made.append(0)
        return options[self.made[-1]]

    def next_in(self, kind, where):
        return next((fact for fact in self.left if fact[:2] == (kind, where)), None)

    def expect(self, *fact):
        actual = self.next_in(*fact[:2])
        if actual != fact and not (fact[0] == "dropped" and fact in self.left):
            raise Difference(f"the model has {fact}\nthe exchange has {actual or self.left[:1] or 'nothing'}")
        self.left.remove(fact)

    def finish(self):
        if self.left:
            raise Difference(f"the model has nothing more\nthe exchange has {self.left[0]}")


class Rehearsal:
    """Stands in for the witness while a fill-or-kill order is tried on a copy of the books."""

    def __init__(self, witness):
        self.choose = witness.choose

    def expect(self, *fact):
        pass

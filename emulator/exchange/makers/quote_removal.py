"""This module applies risk parameters, removes quotes and takes re-entries (Rules 804(g) and 722.04)."""

from math import isfinite
from typing import Any

from emulator.exchange.core import ledger
from emulator.exchange.core.checks import appointed_maker
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Maker, Refusal
from emulator.exchange.makers import market_wide_limit
from emulator.model.commands import Book, Reenter, Risk
from emulator.model.events import QuotesRemoved, Reentered, RiskSet
from emulator.model.measures.fill_window import FillWindow
from emulator.model.measures.risk_measures import LIMITS, parameters_of
from emulator.model.sentences import quotes_of
from emulator.model.units import MILLISECOND, MINUTE, format_seconds

RULES: dict[Book, str] = {"simple": "804(g)", "complex": "722.04"}


@handles(Risk)
def set_parameters(state: ExchangeState, risk: Risk) -> None:
    maker = appointed_maker(state.option_class(risk.symbol), risk.member).on(risk.book)
    if not MILLISECOND <= risk.period <= 10 * MINUTE:
        message = f"The period must be from 0.001 to 600 s, not {format_seconds(risk.period)}."
        raise Refusal("bad_parameter", message, RULES[maker.book])
    for limit in LIMITS:
        if not (isfinite(value := getattr(risk, limit)) and value > 0):
            raise Refusal("bad_parameter", f"The {limit} limit must be above zero, not {value:g}.", RULES[maker.book])
    if maker.risk is not None:
        # A longer period must not bring back fills that had already stopped counting.
        maker.window.age(state.now, maker.risk.period)
    maker.risk = risk
    parameters: dict[str, Any] = parameters_of(risk) | {"percent": float(risk.percent)}
    state.emit(RiskSet(risk.member, risk.symbol, risk.book, **parameters, rule=RULES[maker.book]))


@handles(Reenter)
def reenter(state: ExchangeState, command: Reenter) -> None:
    maker = appointed_maker(state.option_class(command.symbol), command.member).on(command.book)
    market_wide_limit.check_not_removed(state, command.member)
    if maker.removed:
        maker.removed = False
        state.emit(Reentered(command.member, command.symbol, command.book, rule=RULES[maker.book]))


def check_may_quote(state: ExchangeState, maker: Maker) -> None:
    market_wide_limit.check_not_removed(state, maker.member)
    if maker.risk is None:
        message = f"Set {'complex ' * (maker.book == 'complex')}risk parameters for {maker.symbol} before quoting it."
        raise Refusal("no_risk_parameters", message, RULES[maker.book])
    if maker.removed:
        message = f"{maker.member}'s {quotes_of(maker.book)} in {maker.symbol} were removed: re-enter before quoting."
        raise Refusal("reentry_required", message, RULES[maker.book])


def check_limits(state: ExchangeState) -> None:
    """Remove the quotes of each market maker whose latest fills took it over a limit."""
    makers, state.filled_makers, removed = state.filled_makers, [], []
    for maker in makers:
        risk, window = maker.risk, maker.window
        assert risk is not None
        window.age(state.now, risk.period)
        if limits := window.exceeded(risk, maker.quoted):
            readings = window.measures(risk.percent_basis, maker.quoted)
            figures: dict[str, Any] = {name: round(value, 6) for name, value in readings.items()}
            state.emit(
                QuotesRemoved(
                    maker.member,
                    maker.symbol,
                    risk.book,
                    limits,
                    allowed=tuple(float(getattr(risk, limit)) for limit in limits),
                    period=risk.period,
                    fills=tuple(dict.fromkeys(fill.seq for fill in window.fills)),
                    rule=RULES[maker.book],
                    **figures,
                )
            )
            ledger.withdraw_quotes(state, maker)
            maker.window, maker.removed = FillWindow(), True
            removed.append(maker)
    for maker in removed:  # Only now, as a market-wide removal would change the others' percentages.
        market_wide_limit.count_removal(state, maker)

"""No command with a price or a size escapes the guard unnoticed."""

import msgspec.inspect as mi

from console.views.fat_finger_checks import CHECKS
from emulator.model import commands as do

NOT_THE_USERS = {do.UnderlyingOpen, do.Away, do.GapStock, do.ShockVolatility, do.ShockMarket, do.Sweep, do.SetEarnings}
"""The instructor's, whose purpose is to make the market do something odd."""
TRADE_NOTHING = {
    do.Risk, do.MarketRisk, do.QuoteGuards, do.AutoHedge, do.Configure, do.DirectRotation, do.FollowCurves,
    do.PinStrategy,
}  # fmt: skip
"""Limits, bands, settings, pins and times."""
ONLY_IN_SCENARIOS = {do.Hold}
OF_A_REVIEW = {do.RequestReview, do.RuleOnTrade}


def has_a_figure(kind):
    if isinstance(kind, mi.StructType):
        return any(has_a_figure(field.type) for field in kind.fields)
    inner = [getattr(kind, name) for name in ("type", "item_type", "value_type") if hasattr(kind, name)]
    return isinstance(kind, mi.IntType | mi.FloatType) or any(map(has_a_figure, [*inner, *getattr(kind, "types", ())]))


def test_every_command_with_a_figure_is_checked_or_excused():
    with_figures = {kind for kind in do.COMMANDS.values() if has_a_figure(mi.type_info(kind))}
    assert {do.MassQuote, do.Handle, do.TradeStock} <= with_figures
    assert with_figures - set(CHECKS) == NOT_THE_USERS | TRADE_NOTHING | ONLY_IN_SCENARIOS | OF_A_REVIEW

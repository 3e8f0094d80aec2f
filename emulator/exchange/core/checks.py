"""Several commands share these checks. Each raises a Refusal that says what to do."""

from emulator.exchange.core.state import ExchangeState, Maker, OptionClass, Refusal
from emulator.model.instruments.ticks import Ticks
from emulator.model.units import MAX_PRICE, MAX_SIZE, Capacity, format_price


def check_size(size: int, what: str = "The size") -> None:
    if not 0 < size <= MAX_SIZE:
        raise Refusal("bad_size", f"{what} must be from 1 to {MAX_SIZE:,} contracts, not {size:,}.")


def check_cents(price: int, what: str = "The price") -> None:
    if not 0 < price <= MAX_PRICE:
        raise Refusal("bad_price", f"{what} must be from 0.01 to 99,999.99, not {format_price(price)}.")


def check_price(ticks: Ticks, price: int, what: str = "The price") -> None:
    if price > MAX_PRICE or not ticks.is_valid(price):
        check_cents(price, what)
        nearest = " or ".join(format_price(valid) for valid in (ticks.floor(price), ticks.ceil(price)) if valid > 0)
        step = format_price(ticks.increment(price))
        raise Refusal("bad_price", f"{what} {format_price(price)} is off the {step} increment: use {nearest}.", "710")


def check_new_id(state: ExchangeState, new_id: str) -> None:
    if new_id in state.used_ids:
        raise Refusal("duplicate_id", f"The id {new_id} has been used already.")


def check_open(option_class: OptionClass, what: str) -> None:
    if option_class.phase != "open":
        raise Refusal("not_open", f"{option_class.symbol} is not open: {what}.", "701(b)")


def check_pmm(option_class: OptionClass, member: str, rule: str) -> None:
    if member != option_class.pmm:
        raise Refusal("not_pmm", f"Only {option_class.symbol}'s PMM, {option_class.pmm}, may do this.", rule)


def check_market_maker(state: ExchangeState, member: str, rule: str) -> None:
    if member not in state.market_makers:
        raise Refusal("not_appointed", f"{member} is not a market maker.", rule)


def appointed_maker(option_class: OptionClass, member: str) -> Maker:
    if member not in option_class.makers:
        raise Refusal("not_appointed", f"{member} is not appointed to {option_class.symbol}.", "802")
    return option_class.makers[member]


def check_not_agency(
    state: ExchangeState, option_class: OptionClass, member: str, capacity: Capacity, affiliate: bool
) -> None:
    """811(b): market makers do not act as agents, except for affiliates outside their classes (810(f)(1)(A))."""
    if capacity == "firm" or member not in state.market_makers:
        return
    if not affiliate:
        raise Refusal("agency_order", f"{member} is a market maker and may not enter customer orders.", "811(b)")
    if member in option_class.makers:
        message = f"{member} may act for an affiliate only in classes that it is not appointed to."
        raise Refusal("agency_order", message, "810(f)(1)(A)")

"""This module checks, before a scenario starts, that it will not run for too long."""

from emulator.files.size_caps import MAX_CALENDAR_DAYS, MAX_RAPID_TRIES, MAX_SIMULATED_DAYS, MAX_SIMULATED_ORDERS
from emulator.model.commands import Configure, NextDay, UnderlyingOpen
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario
from emulator.model.units import CLOSING_BELL, DAY, MINUTE, OPENING_BELL, format_seconds


def check_run_length(scenario: Scenario) -> None:
    dates = [step.command.date for step in scenario.steps if isinstance(step.command, NextDay)]
    if dates and (max(dates) - scenario.date).days > MAX_CALENDAR_DAYS:
        raise InputError(f"it spans more than {MAX_CALENDAR_DAYS:,} days")
    days = 1 + len(dates)
    if scenario.simulations and days > MAX_SIMULATED_DAYS:
        raise InputError(f"a simulated market may run for at most {MAX_SIMULATED_DAYS} trading days")

    def running_since(start: int) -> int:
        earlier_days = (days - 1) * (CLOSING_BELL - OPENING_BELL)
        return earlier_days + max(0, min(scenario.until % DAY, CLOSING_BELL) - start % DAY)

    orders = sum(each.orders_per_minute * running_since(each.opens_at) for each in scenario.simulations.values())
    if orders > MAX_SIMULATED_ORDERS * MINUTE:
        raise InputError(
            f"it would simulate more than {MAX_SIMULATED_ORDERS:,} orders: end it sooner, or lower orders_per_minute"
        )
    openings = [step.at for step in scenario.steps if isinstance(step.command, UnderlyingOpen)]
    openings += [each.opens_at for each in scenario.simulations.values()]
    changes = (step.command.settings for step in scenario.steps if isinstance(step.command, Configure))
    intervals = [listing.settings.rapid_interval for listing in scenario.classes]
    intervals += [value for each in changes if isinstance(value := each.get("rapid_interval"), int) and value > 0]
    if openings and running_since(min(openings)) > MAX_RAPID_TRIES * min(intervals):
        raise InputError(
            f"with a rapid_interval of {format_seconds(min(intervals))} s a rapid opening could be tried more than "
            f"{MAX_RAPID_TRIES:,} times: end it sooner, or lengthen the interval"
        )

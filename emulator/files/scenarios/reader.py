"""This module reads scenario files, in TOML or JSON."""

import datetime
from typing import Any

from emulator.exchange.makers.listings import check_listings
from emulator.files import conversion
from emulator.files.cells import values
from emulator.files.conversion import inside
from emulator.files.scenarios.days import Days, check_first_day
from emulator.files.scenarios.documents import parse_document
from emulator.files.scenarios.drill_table import DrillReader
from emulator.files.scenarios.expectations import Expectations
from emulator.files.scenarios.invented_bin import Bin, invent
from emulator.files.scenarios.letter_case import Names, class_symbol
from emulator.files.scenarios.longest_run import check_run_length
from emulator.files.size_caps import MAX_CLASSES, MAX_SERIES
from emulator.model.commands import COMMANDS, Command, NextDay
from emulator.model.editions import EDITIONS, Edition, usual_simulation
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import (
    DEFAULT_DATE,
    FIRST_STEP,
    PRE_OPEN,
    SIMULATED_UNTIL,
    Scenario,
    Simulation,
    Step,
    on_seed,
)
from emulator.model.settings import Listing, Settings, series_for_curves
from emulator.model.units import CLOSING_BELL, DAY, MAX_PRICE, format_time, start_of_day
from emulator.pricing import earnings

HEAD_KEYS = ("edition", "title", "seed", "date", "start", "until", "user")
_KEYS = (*HEAD_KEYS, "steps", "expect", "only", "settings", "defaults", "bin", "classes", "drill")
LISTING_KEYS = ("symbol", "pmm", "cmms", "series")
_CLASS_KEYS = (*LISTING_KEYS, "expiries", "strikes", "simulate", *Settings.__struct_fields__)
DEFAULT_KEYS = tuple(key for key in _CLASS_KEYS if key not in ("symbol", "series"))


def read_scenario(text: str, in_edition: int | None = None) -> tuple[Scenario, Expectations]:
    """Read a scenario. `in_edition` stands in for the file's own `edition`."""
    document = parse_document(text) | ({} if in_edition is None else {"edition": in_edition})
    document.pop("$schema", None)  # It is for editors.
    conversion.table(document, _KEYS)
    edition = EDITIONS[edition_number(document.get("edition", 1))]
    with inside("settings"):
        settings = conversion.fields(Settings, document.get("settings", {}))
        _checked(Settings().changed(settings))
    with inside("classes"):
        entries = conversion.array(document.get("classes") or [])
    with inside("defaults"):
        defaults = conversion.table(document.get("defaults", {}), DEFAULT_KEYS)
    invented, their_steps = _bin(document)
    # What a scenario says of all its classes comes before what the bin would have chosen.
    entries = [_merged(defaults, entry) for entry in entries] + [
        _merged(entry, document.get("settings", {}), defaults) for entry in invented
    ]
    classes, simulations = _classes(entries, settings, edition)
    check_listings(classes)
    names = Names(classes)
    head = conversion.fields(Scenario, names.as_listed({key: document[key] for key in HEAD_KEYS if key in document}))
    date = head.get("date", DEFAULT_DATE)
    check_first_day(classes, date)
    _check_earnings(classes, simulations, date)
    days = Days(date, classes)
    steps = _steps(names.as_listed(document.get("steps", [])), days)
    last = steps[-1].at if steps else FIRST_STEP
    day_ends = next((step.at for step in steps if isinstance(step.command, NextDay)), DAY)
    steps = tuple(sorted((*(step for step in their_steps if step.at <= day_ends), *steps), key=lambda step: step.at))
    start = min([step.at for step in steps[:1]] + [PRE_OPEN] * bool(simulations), default=FIRST_STEP)
    start = head.pop("start", start)
    if steps and start > steps[0].at:
        raise InputError(f"start: {format_time(start, 0)} is after the first step, at {format_time(steps[0].at, 0)}")
    midnight = days.midnight
    if "until" in head:
        head["until"] += midnight
        if steps and head["until"] < last:
            raise InputError(
                f"until: {format_time(head['until'], 0)} is before the last step, at {format_time(last, 0)}"
            )
    head.setdefault("until", max(last, midnight + SIMULATED_UNTIL) if simulations else last)
    head["until"] = max(head["until"], start) if "start" in document else head["until"]
    head.setdefault("user", "PMM" if any(listing.pmm == "PMM" for listing in classes) else classes[0].pmm)
    if "drill" in document:
        with inside("drill"):
            head["drill"] = DrillReader(classes, head["user"], read_command).read(
                names.as_listed(document["drill"]), start, head["until"]
            )
    scenario = Scenario(classes=classes, start=start, steps=steps, simulations=simulations, **head)
    scenario = on_seed(scenario, scenario.seed)
    check_run_length(scenario)
    return scenario, Expectations.read(names.as_listed(document.get("expect", [])), document.get("only", []))


def _check_earnings(classes: tuple[Listing, ...], simulations: dict[str, Simulation], today: datetime.date) -> None:
    for listing in classes:
        simulation = simulations.get(listing.symbol)
        if simulation and simulation.earnings:
            series = series_for_curves(listing)
            if fault := earnings.fault(simulation.earnings, simulation.earnings_move, today, series):
                raise InputError(f"{listing.symbol}: simulate: {fault}")


def _bin(document: dict[str, Any]) -> tuple[list[dict[str, Any]], list[Step]]:
    if "bin" not in document:
        return [], []
    head = conversion.some_fields(Scenario, document, ("seed", "date", "user"))
    with inside("bin"):
        if (model := EDITIONS[edition_number(document.get("edition", 1))].model) < 2:
            raise InputError("a bin needs edition 2 or later")
        wanted = conversion.struct(Bin, document["bin"])
        return invent(wanted, head.get("seed", 0), head.get("date", DEFAULT_DATE), head.get("user", "PMM"), model)


def _merged(*tables: Any) -> Any:
    """Merge tables, later keys winning, also within `simulate`. A non-table is left for its reader to refuse."""
    if (odd := next((each for each in tables if not isinstance(each, dict)), None)) is not None:
        return odd
    merged = {key: value for each in tables for key, value in each.items()}
    if simulated := [each["simulate"] for each in tables if "simulate" in each]:
        merged["simulate"] = _merged(*simulated)
    return merged


def edition_number(given: object) -> int:
    with inside("edition"):
        number: int = conversion.convert(int, given)
        if number not in EDITIONS:
            raise InputError(f"this release has editions 1 to {max(EDITIONS)}, not {number}")
    return number


def _checked(settings: Settings) -> Settings:
    if fault := settings.fault():
        raise InputError(fault)
    return settings


def _classes(
    entries: list[Any], shared: dict[str, Any], edition: Edition
) -> tuple[tuple[Listing, ...], dict[str, Simulation]]:
    if not entries:
        raise InputError("a scenario needs at least one [[classes]] table, or a [bin]")
    if len(entries) > MAX_CLASSES:
        raise InputError(f"more than {MAX_CLASSES:,} classes")
    classes, simulations, room = [], {}, MAX_SERIES
    for number, entry in enumerate(entries, 1):
        with inside(f"class {number}"):
            given = conversion.table(entry, _CLASS_KEYS)
            named = [key for key in given if key in Settings.__struct_fields__]
            overrides = conversion.some_fields(Settings, given, named)
            if isinstance(given.get("series"), list) and len(given["series"]) > room:
                raise InputError(f"more than {MAX_SERIES:,} series")
            listing = conversion.struct(Listing, {key: given[key] for key in LISTING_KEYS if key in given})
            series = listing.series + _grid(listing.symbol, given, room - len(listing.series))
            if not series:
                raise InputError("it lists no series: give 'series', or 'expiries' and 'strikes'")
            room -= len(series)
            symbol = class_symbol(listing.symbol, series)
            settings = _checked(edition.settings_of(symbol, shared | overrides))
            cmms = tuple(dict.fromkeys(listing.cmms))
            classes.append(Listing(symbol=symbol, pmm=listing.pmm, cmms=cmms, series=series, settings=settings))
            if "simulate" in given:
                with inside("simulate"):
                    simulations[symbol] = _simulation({"model": edition.model} | conversion.table(given["simulate"]))
    return tuple(classes), simulations


def _grid(symbol: str, given: dict[str, Any], room: int) -> tuple[str, ...]:
    """List a call and a put for each of `expiries` and `strikes`."""
    with inside("expiries"):
        expiries = [values.parse_date(each) for each in conversion.array(given.get("expiries", []))]
    with inside("strikes"):
        strikes = [values.parse_number(each) for each in conversion.array(given.get("strikes", []))]
    if bool(expiries) != bool(strikes):
        raise InputError("'expiries' and 'strikes' go together")
    if 2 * len(expiries) * len(strikes) > room:
        raise InputError(f"more than {MAX_SERIES:,} series")
    if not expiries:
        return ()
    root = values.plain(symbol)
    # Each expiry and each strike is checked once, and their symbols are put together.
    tails = [parse_series(f"{root} {expiries[0]} {strike:f} C").symbol[-8:] for strike in strikes]
    heads = [parse_series(f"{root} {expiry} {strikes[0]:f} C").symbol[:-9] for expiry in expiries]
    return tuple(f"{head}{right}{tail}" for head in heads for tail in tails for right in "CP")


def _simulation(entry: object) -> Simulation:
    given = conversion.table(entry)
    model = conversion.some_fields(Simulation, given, ("model",))["model"]
    simulation = conversion.struct(Simulation, usual_simulation(model) | given)
    shares = (simulation.complex_share, simulation.directed_share, simulation.auction_share)
    checks = (
        (simulation.model in (1, 2, 3), "model must be 1, 2 or 3"),
        (simulation.model > 1 or not simulation.parts, "parts need an edition or a model of 2 or later"),
        (simulation.model > 1 or not simulation.earnings, "earnings need an edition or a model of 2 or later"),
        (simulation.earnings or simulation.earnings_move is None, "earnings_move needs the date of the earnings"),
        (simulation.largest_order is None or simulation.largest_order > 0, "largest_order must be at least 1"),
        (all(each.volume >= 0 for each in simulation.prices), "a volume must be 0 or more"),
        (simulation.model > 1 or not simulation.dividends, "cash dividends need an edition or a model of 2 or later"),
        (
            all(0 < each.amount < simulation.price for each in simulation.dividends),
            "a dividend must be from 0.01 to less than the price",
        ),
        (0 < simulation.price <= MAX_PRICE, "price must be from 0.01 to 99,999.99"),
        (0.01 <= simulation.volatility <= 5, "volatility must be from 0.01 to 5 (0.3 is 30%)"),
        (max(abs(simulation.rate), abs(simulation.dividend)) <= 1, "rate and dividend must be from -1 to 1"),
        (min(shares) >= 0 and sum(shares) <= 1, "the shares of orders must be from 0, and add up to at most 1"),
        (simulation.opens_at < CLOSING_BELL, "opens_at must be before 16:00:00"),
        (simulation.model > 1 or simulation.spread == 1, "spread needs an edition or a model of 2 or later"),
        (0.5 <= simulation.spread <= 10, "spread must be from 0.5 to 10"),
        (0 <= simulation.opening_orders <= 10_000, "opening_orders must be from 0 to 10,000"),
        (0 <= simulation.orders_per_minute <= 60_000, "orders_per_minute must be from 0 to 60,000"),
    )
    for holds, message in checks:
        if not holds:
            raise InputError(message)
    return simulation


def _steps(entries: object, days: Days) -> tuple[Step, ...]:
    steps: list[Step] = []
    earliest, default = 0, FIRST_STEP
    with inside("steps"):
        entries = conversion.array(entries)
    for number, entry in enumerate(entries, 1):
        with inside(f"step {number}"):
            given = conversion.table(entry)
            with inside("at"):
                at = start_of_day(earliest) + values.parse_time(given.pop("at")) if "at" in given else default
            if at < earliest:
                hint = f" (the next_day before it is refused: {days.refusal})" if days.refusal else ""
                before = format_time(earliest)
                raise InputError(f"at {format_time(at)} is earlier than the step before, at {before}{hint}")
            with inside("wait"):
                wait = conversion.convert(bool, given.pop("wait", False))
            command = read_command(given)
        steps.append(Step(at, command, wait))
        earliest = default = at
        if days.follow(command):
            earliest, default = days.midnight, days.midnight + FIRST_STEP
    return tuple(steps)


def read_command(given: dict[str, Any]) -> Command:
    if "do" not in given:
        raise InputError("'do' is missing")
    kind = conversion.choice(given["do"], COMMANDS, "command")
    with inside(kind):
        return conversion.struct(COMMANDS[kind], {key: value for key, value in given.items() if key != "do"})

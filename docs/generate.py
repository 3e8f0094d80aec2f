"""Fills the parts of the reference that the code declares. A page marks each with `<!-- generated: NAME -->`."""

import inspect
import re
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, Union, get_args, get_origin, get_type_hints

from msgspec import structs
from PySide6.QtWidgets import QApplication

from console.system import keys
from console.testing import DeskDriver, ExchangeDriver
from emulator.model import commands
from emulator.model.editions import EDITIONS, NEWEST
from emulator.model.events import EVENTS, Event
from emulator.model.settings import Settings
from emulator.model.units import SECOND, Duration, Price, Time, format_time

REFERENCE = Path(__file__).parent / "reference"
PART = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
WITHOUT_FIELD = {
    "exercise": "When an option can be exercised. It cannot change during a session.",
    "multiplier": "With any but 100, a class is listed but not valued. It cannot change during a session.",
}


def about(thing):
    """Returns the thing's own docstring, on one line."""
    return " ".join((thing.__doc__ or "").split())


def item(*parts):
    return " ".join(("-", *filter(None, parts)))


def sections(groups):
    return "\n\n".join(f"## {title}\n\n" + "\n".join(lines) for title, lines in groups.items())


def table(headings, rows):
    head, *body = ("| " + " | ".join(cells) + " |" for cells in (headings, *rows))
    return "\n".join((head, "|---" * len(headings) + "|", *body))


def choices(kind):
    """Returns the words that a field may hold, if its type lists them."""
    if get_origin(kind) is Union:
        return tuple(word for part in get_args(kind) for word in choices(part))
    return get_args(kind) if get_origin(kind) is Literal else ()


def steps(_desk):
    """Lists the commands under the comments that part them in their module."""

    def spelled(field):
        name = f"{field.name}: {'/'.join(choices(field.type))}" if choices(field.type) else field.name
        return name if field.required else f"[{name}]"

    groups = {}
    for title, name in re.findall(r"^# ([^.\n]+)|^class (\w+)\(Command,", inspect.getsource(commands), re.MULTILINE):
        if title:
            lines = groups[title] = []
        else:
            kind = getattr(commands, name)
            fields = ", ".join(spelled(field) for field in structs.fields(kind) if field.name != "legs")
            lines.append(item(f"`{commands.snake_case(name)}`", f"({fields}).", about(kind)))
    return sections(groups)


def events(_desk):
    groups = defaultdict(list)
    for name, kind in EVENTS.items():
        fields = ", ".join(field for field in kind.__struct_fields__ if field not in Event.__struct_fields__)
        groups[kind.__module__.rpartition(".")[2].replace("_", " ").capitalize()].append(item(f"`{name}`:", fields))
    groups["Trading"] += groups.pop("Base")
    return sections(groups)


def settings(desk):
    """Takes each setting's meaning from the help of its field in the Class panel."""

    def spelled(value, kind):
        if kind == Time:
            return format_time(value, 0)
        if kind == Duration:
            return f"{value / SECOND:g} s"
        return f"{value / 100:.2f}" if kind == Price else str(value).lower()

    rows, kinds = [], get_type_hints(Settings, include_extras=True)
    for name in Settings.__struct_fields__:
        defaults = (getattr(edition.settings_of("XYZ", {}), name) for edition in EDITIONS.values())
        meaning = WITHOUT_FIELD.get(name) or desk.widget(f"setting_{name}").accessibleDescription()
        if listed := choices(kinds[name]):
            meaning += f" ({'/'.join(f'`{each}`' for each in listed)})"
        rows.append((f"`{name}`", "; ".join(dict.fromkeys(spelled(each, kinds[name]) for each in defaults)), meaning))
    return table(("Setting", "Default", "Meaning"), rows)


def shortcuts(desk):
    """Copies the single keystrokes from the window's own list, grouped by menu or, failing that, by panel."""
    desk.press("F1")
    groups = defaultdict(list)
    for row in desk.rows("shortcuts_list"):
        if row["keys"] and ", " not in row["keys"]:
            place = row["where"].split(" > ")[:2][-1]
            title = f"The {row['menu'].split(' > ')[0]} menu" if row["menu"] else place
            groups[title].append(item(f"`{row['keys']}`", row["command"].removesuffix("…")))
    desk.close_dialog("shortcuts")
    return sections(groups)


def stand_ins(_desk):
    rows = (
        (f"`{usual}`", ", ".join(name for name, taken in keys.RESERVED.items() if usual in taken), f"`{other}`")
        for usual, other in keys.STAND_INS.items()
    )
    return table(("Usual key", "Taken by", "Press there"), rows).replace("Meta", "Control")


def calls(driver):
    """Lists a driver's public methods and properties, with signatures but without their types."""
    lines = {}
    for name, member in (pair for kind in driver.__mro__ for pair in vars(kind).items() if pair[0][0] != "_"):
        call = name
        if callable(member):
            _, *parameters = inspect.signature(member).parameters.values()
            call += str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))
        lines.setdefault(name, item(f"`{call}`", about(member)))
    return "\n".join(lines.values())


PARTS = {
    "steps": steps,
    "events": events,
    "settings": settings,
    "shortcuts": shortcuts,
    "stand_ins": stand_ins,
    "exchange_driver": lambda _desk: calls(ExchangeDriver),
    "desk_driver": lambda _desk: calls(DeskDriver),
}


def stale_pages(desk):
    """Returns the new text of each page that is out of date."""
    desk.open("demo", edition=NEWEST)
    pages = {path: path.read_text("utf-8") for path in REFERENCE.rglob("*.md")}
    filled = {path: PART.sub(lambda at: f"{at[1]}\n{PARTS[at[2]](desk)}\n\n{at[3]}", pages[path]) for path in pages}
    return {path: text for path, text in filled.items() if text != pages[path]}


if __name__ == "__main__":
    keys.system = lambda: ""  # The manual gives the usual keys, whatever system it is made on.
    app = QApplication(["generate", "-platform", "offscreen"])
    with TemporaryDirectory() as home:
        driver = DeskDriver(Path(home))
        for page, text in stale_pages(driver).items():
            page.write_text(text, "utf-8")
            print("Wrote", page)
        driver.quit()

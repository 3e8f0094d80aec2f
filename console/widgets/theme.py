"""A theme sets the colours and the type. Everything that paints asks for a colour by its tone's name."""

import tomllib
from functools import cache
from string import Template

from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from emulator.files.resources import resource

BASE_PIXELS = 12
COLOURS: dict[str, QColor] = {}
"""These are the colours of the theme in use. The empty name is plain text."""
_applied: tuple[str, int] | None = None


@cache
def themes() -> dict[str, dict[str, str]]:
    return tomllib.loads(resource("themes/colours.toml").read_text("utf-8"))


def apply(name: str = "dark", zoom: int = 100) -> None:
    global _applied
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    if _applied == (name, zoom):
        return
    if _applied is None:
        app.setStyle("Fusion")
    _applied, tones = (name, zoom), themes()[name]
    COLOURS.update({tone: QColor(code) for tone, code in tones.items()})
    COLOURS[""] = COLOURS["text"]

    role, palette = QPalette.ColorRole, QPalette(COLOURS["button"], COLOURS["window"])
    for roles, tone in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText), "text"),
        ((role.Base, role.ToolTipBase), "base"),
        ((role.AlternateBase,), "stripe"),
        ((role.Highlight,), "selected"),
        ((role.PlaceholderText,), "dim"),
        ((role.Link, role.Accent), "accent"),
    ):
        for each in roles:
            palette.setColor(each, COLOURS[tone])
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, COLOURS["disabled"])
    app.setPalette(palette)

    font = QFont(app.font())
    font.setPixelSize(round(BASE_PIXELS * zoom / 100))
    font.setFeature(QFont.Tag("tnum"), 1)  # Digits of equal width, so that columns line up.
    app.setFont(font)
    sheet = Template(resource("themes/style.qss").read_text("utf-8"))
    check = resource(f"themes/check-{name}.svg").as_posix()
    size = font.pixelSize()
    app.setStyleSheet(sheet.substitute(tones, size=size, large=round(size * 1.35), tab=8 * size, check=check))

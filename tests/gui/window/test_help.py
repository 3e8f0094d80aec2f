"""Help shows the whole manual in the reader, and the terms of a caption or a briefing explain themselves."""

import re
import shutil

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt, QUrl
from PySide6.QtGui import QHelpEvent, QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from console.views.manual import glossary, pages
from console.widgets.controls import Label
from console.widgets.theme import COLOURS
from tests.support.drills import drill
from tests.support.markets import BARE

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def from_help_menu(desk, text):
    bar, menu = desk.window.menuBar(), desk.window.findChild(QWidget, "menu_help")
    QTest.mouseClick(bar, LEFT, PLAIN, bar.actionGeometry(menu.menuAction()).center())
    entry = next(each for each in menu.actions() if each.text() == text)
    QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(entry).center())
    desk.settle()
    return desk.widget("rule_page")


@pytest.fixture
def page(desk):
    return from_help_menu(desk.open(BARE), "Guide")


def top_line(page):
    return page.cursorForPosition(QPoint(20, page.fontMetrics().height() + 4)).block().text()


def follow(desk, page, words):
    cursor = page.document().find(words)
    while not cursor.isNull() and not cursor.charFormat().isAnchor():
        cursor = page.document().find(words, cursor)
    cursor.setPosition(cursor.selectionStart() + 2)
    page.setTextCursor(cursor)
    page.ensureCursorVisible()
    left_at = top_line(page)
    QTest.mouseClick(page.viewport(), LEFT, PLAIN, page.cursorRect().center())
    desk.settle()
    return left_at


def picture(page):
    form = page.document().find("\ufffc").charFormat().toImageFormat()
    return page.document().resource(QTextDocument.ResourceType.ImageResource, QUrl(form.name()))


def test_the_window_starts_without_reading_the_manual(desk, monkeypatch):
    glossary.definitions.cache_clear()
    glossary.rules_and_terms.cache_clear()
    monkeypatch.setattr(pages, "folder", lambda: pytest.fail("the manual was read"))
    assert desk.open(BARE).window.findChild(QWidget, "rule_reader") is None


def test_links_lead_to_pages_and_headings_and_back_returns_to_the_place(desk, page):
    assert top_line(page) == "The guide" and not desk.widget("rule_back").isEnabled()
    follow(desk, page, "Practise with drills")
    left_at = follow(desk, page, "Cure the imbalance")
    assert top_line(page) == "Cure an imbalance" and page.toPlainText().startswith("Open the classes")
    desk.click("rule_back")
    assert page.toPlainText().startswith("Practise with drills") and top_line(page) == left_at
    follow(desk, page, "Give a demo")
    desk.click("rule_contents")
    follow(desk, page, "Quote removal")
    assert "<!--" not in page.toPlainText() and "[filing]" in page.toPlainText()
    follow(desk, page, "804(g)")
    assert top_line(page) == "Rule 804(g)"


def test_search_and_links_work_by_the_keyboard_alone(desk, page):
    desk.press("Tab")
    desk.press("Return")
    assert top_line(page) == "Glossary"
    desk.press("Ctrl+F")
    desk.write("imbalance")
    assert [row["part"] for row in desk.rows("rule_list")[:2]] == ["Glossary", "Guide"]
    assert "701(b)(2)(iv)" in [row["rule"] for row in desk.rows("rule_list")]
    desk.press("Down")
    desk.press("Return")
    assert top_line(page) == "Cure an imbalance" and page.hasFocus() and page.extraSelections()
    desk.press("Alt+Left")
    assert top_line(page) == "Glossary"
    desk.press("Alt+Home")
    assert top_line(page) == "Contents"
    desk.press("Esc")
    assert not page.isVisible()
    assert top_line(from_help_menu(desk, "Glossary")) == "Glossary"


def test_pictures_fit_and_the_place_outlasts_a_new_width_theme_and_text_size(desk, page):
    desk.type("rule_search", "limits worked example")
    desk.click_cell("rule_list", "part", double=True, about="Set limits > A worked example")
    for width in (500, 900):
        page.window().resize(width, 500)
        desk.settle()
        assert page.viewport().width() - 30 < picture(page).width() < page.viewport().width()
        assert top_line(page) == "A worked example" and page.horizontalScrollBar().maximum() == 0
    assert page.document().find("You sell 40 calls").currentTable() is not None
    dark, pixels = COLOURS["accent"], page.font().pixelSize()
    desk.press("Ctrl+Shift+T")
    desk.press("Ctrl+=")
    desk.settle()
    assert top_line(page) == "A worked example" and page.document().defaultFont().pixelSize() > pixels
    last = page.document().find("Recover from a removal", page.document().find("Next: "))
    assert last.charFormat().foreground().color() == COLOURS["accent"] != dark


def test_a_page_can_bring_in_nothing_from_outside_the_manual(desk, page, tmp_path, monkeypatch):
    (tmp_path / "docs" / "guide").mkdir(parents=True)
    outside = shutil.copy(pages.shipped_file("guide/images/tour.png"), tmp_path / "outside.png")
    (tmp_path / "docs" / "guide" / "quote.md").write_text(
        f'# Odd\n\n![one](../../outside.png) <img src="{outside}"> ![two][far] [three][far]\n\n[far]: {outside}\n'
    )
    shutil.copy(pages.shipped_file("guide/set-limits.md"), tmp_path / "docs" / "guide")
    monkeypatch.setattr(pages, "folder", lambda: tmp_path / "docs")
    follow(desk, page, "Quote")
    assert "<img src=" in page.toPlainText() and picture(page).width() == 1
    assert not page.document().find("three").charFormat().isAnchor()
    desk.click("rule_back")
    assert "README.md cannot be read" in page.toPlainText()


def click_term(desk, name, term):
    label = desk.widget(name)
    point = next(area.center() for area, address in label.rule_links() if address == glossary.TERM + term)
    QApplication.sendEvent(label, QHelpEvent(QEvent.Type.ToolTip, point, label.mapToGlobal(point)))
    assert glossary.definitions()[term][:20] in QToolTip.text()
    QToolTip.hideText()
    QTest.mouseClick(label, LEFT, PLAIN, point)
    desk.settle()
    assert desk.widget("rule_page").toPlainText().startswith(f"{term}\n{glossary.definitions()[term]}\n")


def test_a_term_in_the_tour_explains_itself_and_the_tour_goes_on(desk):
    desk.open(BARE).trigger("tour")
    click_term(desk, "tour_caption", "PMM")
    follow(desk, page := desk.widget("rule_page"), "series")
    assert top_line(page) == "Series"
    desk.press("Esc")
    desk.press("Right")
    assert desk.text("tour_stops").startswith("2/")


def test_a_users_own_briefing_stays_text_and_its_terms_explain_themselves(desk):
    briefing = "<b>Beware</b> the [sweep](x) & the next sweep."
    scenario = drill('state = { measure = "quoted", min = 99 }')
    desk.open(re.sub(r"(?m)^briefing = .*", f'briefing = "{briefing}"', scenario))
    label = desk.widget("drill_text")
    assert (label.text(), label.textFormat(), len(label.rule_links())) == (briefing, Qt.TextFormat.PlainText, 1)
    click_term(desk, "drill_text", "Sweep")


def test_the_date_beside_saved_is_called_the_markets(desk):
    strip = desk.open(BARE).widget("date").parentWidget()
    shown = " ".join(each.text() for each in sorted(strip.findChildren(Label), key=QWidget.x))
    assert shown.split() == ["saved", "·", "Market", "date:", *desk.text("date").split()]

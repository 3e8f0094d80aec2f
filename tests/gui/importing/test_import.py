import gzip
import subprocess
import sys
from pathlib import Path
from threading import Event

import pytest
from PySide6.QtCore import QMimeData, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QDialog, QLineEdit, QProgressBar, QTableView

from emulator.files.chains import ChainFile
from tests.support.chain_markets import assert_starts_from
from tests.support.controls import controls, unnamed
from tests.support.markets import BARE, CALL, opened

FIXTURES = Path(__file__).parents[2] / "fixtures" / "files"
CHAIN = "Date,Symbol,Expiry,Type,Strike,Bid,Ask,Theirs\n" + "".join(
    f"2026-12-21,NEW,{expiry},{right},{strike},1.00,1.10,1.25\n"
    for expiry in ("2026-12-18", "2027-01-15", "2027-02-19")
    for strike in (40, 45, 50)
    for right in "CP"
)


def drop(desk, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    terms = (
        Qt.DropAction.CopyAction,
        data,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    centre = desk.window.rect().center()
    try:
        entry = QDragEnterEvent(centre.toPointF(), *terms)
    except TypeError:  # Older releases of PySide6 take only a QPoint, which newer ones deprecate.
        entry = QDragEnterEvent(centre, *terms)
    for event in (entry, QDropEvent(centre.toPointF(), *terms)):
        QApplication.sendEvent(desk.window.windowHandle(), event)
        assert event.isAccepted()
    desk.settle()


def dialogs(desk):
    return [each for each in desk.window.findChildren(QDialog) if each.isVisible()]


@pytest.fixture
def dropped(desk, tmp_path):
    def go(text, name="chain.csv"):
        (path := tmp_path / name).write_text(text, encoding="utf-8")
        desk.open(opened())
        drop(desk, path)

    return go


def test_a_chain_is_previewed_and_becomes_the_market(desk):
    desk.open(BARE)
    desk.trigger("import_chain")
    desk.pick_file(FIXTURES / "cboe-labelled.csv")
    assert desk.text("import_summary") == "XYZ at 50.25: 4 series, prices of Dec 21 '26."
    assert desk.row("import_series", series="XYZ Jan 15 '27 52.5 P")["bid"] == "2.85"
    assert [row["meaning"] for row in desk.rows("import_columns") if row["heading"] == "Bid"] == ["Call bid", "Put bid"]
    assert len(desk.rows("board")) == 3
    desk.click("import_open")
    desk.advance_to("09:29:59")
    assert (dialogs(desk), len(desk.rows("board"))) == ([], 1)
    assert_starts_from(desk, "XYZ270115P00052500", 285, 300, increment=5)


def test_skipped_rows_are_listed_as_text_and_the_market_runs_on(desk, dropped):
    name = "&amp;x.csv" if sys.platform == "win32" else "<i>&x.csv"  # Windows allows no < in a name.
    dropped(CHAIN + "2026-12-21,NEW,2027-01-15,C,60,<b>1</b>,1,1\n", name)
    assert desk.rows("import_skipped") == [{"line": "20", "why": "NEW270115C00060000: '<b>1</b>' is not a number"}]
    assert "Inferred from the options: NEW " in desk.text("import_notes")
    assert "of 12 values are outside the file's quotes" in desk.text("import_notes")  # Every series is 1.00 at 1.10.
    (dialog,) = dialogs(desk)
    assert (dialog.windowTitle(), dialog.isModal()) == (f"Import {name}", False)
    for kind in (QAbstractButton, QComboBox, QLineEdit, QProgressBar, QTableView):
        controls = [each for each in dialog.findChildren(kind) if each.isVisible()]
        assert all(each.objectName() and each.accessibleName() for each in controls)
    assert desk.send_order(CALL, "buy", 5) == ""
    desk.click("import_low")
    desk.press("Esc")
    assert (dialogs(desk), desk.series_state(CALL)["position"]) == ([], "-5")


def test_narrowing_by_expiry_and_strike(desk, dropped):
    dropped(CHAIN)
    assert desk.text("import_chosen") == "The market will list 12 of 18 series, leaving out 6 that had expired."
    desk.choose("import_first", "Feb 19")
    desk.type("import_low", "x")
    assert desk.text("import_chosen") == "✕ Lowest strike: 'x' is not a number."
    assert not desk.widget("import_open").isEnabled()
    desk.type("import_low", "45")
    desk.type("import_high", "47,5")
    assert [row["series"] for row in desk.rows("import_series")] == ["NEW Feb 19 '27 45 C", "NEW Feb 19 '27 45 P"]
    desk.click("import_open")
    assert list(desk.window.desk.view.series) == ["NEW270219C00045000", "NEW270219P00045000"]


def test_correcting_a_column_keeps_the_narrowing_and_can_be_undone(desk, dropped):
    dropped(CHAIN)
    desk.choose("import_first", "Feb 19")
    desk.click_cell("import_columns", "heading", heading="Theirs")
    desk.choose("import_meaning", "Ask")
    assert [row["ask"] for row in desk.rows("import_series")] == ["1.25"] * 6
    assert [row["meaning"] for row in desk.rows("import_columns")][-2:] == ["", "✎ Ask"]
    desk.click("import_undo")
    assert [row["ask"] for row in desk.rows("import_series")] == ["1.10"] * 6


def test_the_user_supplies_what_the_file_lacks(desk, dropped):
    dropped("Basis;Bid;Ask\n50;1,00;1,10\n")
    assert "no column of strikes" in desk.text("import_summary")
    desk.click_cell("import_columns", "heading", heading="Basis")
    desk.choose("import_meaning", "Strike")
    assert desk.text("import_summary") == "✕ Line 2: nothing names the underlying: give its symbol."
    desk.type("import_symbol", "new", enter=True)
    desk.type("import_expiry", "2/3/27", enter=True)
    assert "either figure could be the month" in desk.text("import_summary")
    desk.type("import_expiry", "15 Jan 2027", enter=True)
    desk.choose("import_right", "Puts")
    assert desk.rows("import_series")[0]["series"] == "NEW Jan 15 '27 50 P"


def test_another_of_the_files_days_can_be_picked(desk):
    desk.open(BARE)
    drop(desk, FIXTURES / "two-days.csv")
    desk.type("import_date", "2026-12-18", enter=True)
    assert desk.text("import_summary") == "XYZ at 49.10: 2 series, prices of Dec 18 '26."


@pytest.mark.parametrize("ending", ["import_stop", "import_close"])
def test_a_long_reading_can_be_cancelled(desk, monkeypatch, ending):
    release, read = Event(), ChainFile.read
    monkeypatch.setattr(ChainFile, "read", lambda *args: release.wait(60) and read(*args))
    desk.open(BARE)
    desk.trigger("import_chain")
    with monkeypatch.context() as patch:
        patch.setattr(desk, "settle", QApplication.processEvents)
        desk.pick_file(FIXTURES / "two-days.csv")
    assert (desk.text("import_summary"), desk.widget("import_progress").isVisible()) == ("Reading…", True)
    QTest.mouseClick(desk.widget(ending), Qt.MouseButton.LeftButton)
    release.set()
    assert not desk.window.jobs.busy
    if ending == "import_stop":
        assert (desk.text("import_summary"), desk.rows("import_series")) == ("Reading was cancelled.", [])
        desk.click("import_again")
        assert len(desk.rows("import_series")) == 4


def test_dropped_files_go_where_they_belong(desk, dropped, tmp_path):
    dropped(BARE, "scenario")
    assert (dialogs(desk), desk.window.windowTitle()[:4]) == ([], "Bare")
    (sheet := tmp_path / "sheet").write_text(f"series,bid,bid_size,ask,ask_size\n{CALL},1,1,2,1\n")
    drop(desk, sheet)
    assert [each.objectName() for each in dialogs(desk)] == ["sheet_dialog"]
    drop(desk, sheet, sheet)
    assert desk.banners() == ["✕ Drop one file at a time."]
    drop(desk, tmp_path)
    assert "cannot read the file" in desk.banners()[0]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("import_dialog", CHAIN),
        ("sheet_dialog", f"series,bid,bid_size,ask,ask_size\n{CALL},1,1,2,1\n"),
        ("sheet_dialog", "class,period,volume,percent,vega,delta\nXYZ,5,1,1,1,1\n"),
    ],
    ids=["chain", "quotes", "risk"],
)
def test_every_control_in_a_preview_has_its_names(desk, dropped, name, text):
    dropped(text)
    (dialog,) = dialogs(desk)
    assert dialog.objectName() == name and dialog.accessibleName()
    assert unnamed(dialog) == []
    names = [each.objectName() for each in controls(desk.window)]
    assert len(names) == len(set(names))


def test_dropping_the_running_session_does_not_lose_what_it_saves_later(desk):
    def trades_seen_by_another_program():
        script = (
            "import sqlite3, sys; db = sqlite3.connect(sys.argv[1]); "
            "print(*db.execute('SELECT count(*) FROM trades').fetchone()); db.close()"
        )
        return int(subprocess.check_output([sys.executable, "-c", script, path]))

    path = desk.open(opened()).window.desk.journal.path
    drop(desk, path)
    before = trades_seen_by_another_program()
    desk.send_order(CALL, "buy", 5)
    assert trades_seen_by_another_program() == before + 1
    assert desk.banners() == ["That session is the one on the desk."]


@pytest.mark.parametrize("action", ["import_chain", "import_sheet"])
def test_the_running_session_is_not_read_as_an_import(desk, action):
    desk.open(BARE).trigger(action)
    desk.pick_file(desk.window.desk.journal.path)
    assert (dialogs(desk), desk.banners()) == ([], ["That session is the one on the desk."])


def test_a_dropped_archive_is_previewed_with_its_guessed_column(desk, tmp_path):
    text = (FIXTURES.parent / "chains" / "current-price-column.csv").read_text().replace("52.10", "50.25")
    (path := tmp_path / "chain.csv.gz").write_bytes(gzip.compress(text.replace("Current Price", "Kurs").encode()))
    desk.open(BARE)
    drop(desk, path)
    assert desk.text("import_summary").startswith("QZX at 50.25: 6 series")
    assert "the column 'Kurs', which agrees with put-call parity" in desk.text("import_notes")


def test_the_preview_says_how_the_chain_was_fitted_and_the_market_starts_so(desk):
    desk.open(BARE)
    drop(desk, FIXTURES.parent / "faults" / "vix-contango.csv")
    assert "Each expiry of VIX is valued on a forward of its own: 16.00 for Jan 20 '27" in desk.text("import_notes")
    desk.click("import_open")
    desk.advance_to("09:29:59")
    assert_starts_from(desk, "VIX270120P00016000", 160, 168, increment=5)

from pathlib import Path

from PySide6.QtWidgets import QApplication, QFileDialog

from tests.support.markets import ABC_CALL, BARE, CALL, HIGH_CALL, PUT, opened, wide_limits
from tests.support.workbooks import percent, workbook

FAULTS = Path(__file__).parents[2] / "fixtures" / "faults"
HEADER = "Series\tBid\tBid size\tAsk\tAsk size\n"


def paste(desk, text):
    QApplication.clipboard().setText(text)
    desk.trigger("paste_sheet")


def quote_in(desk, series):
    state = desk.series_state(series)
    return [state[name] for name in ("bid_size", "bid", "ask", "ask_size")]


def effects(desk, table="sheet_quotes"):
    return [row["effect"] for row in desk.rows(table)]


def test_pasted_quotes_are_previewed_before_they_are_sent(desk):
    desk.open(opened())
    rows = (
        f"{CALL}\t1,02\t30\t1,08\t40", f"{PUT}\t\t\t\t", f"{HIGH_CALL}\t3,01\t1\t3,10\t1", f"{ABC_CALL}\t1\t1\t2\t1",
        "XYZ270115C00099000\t1\t1\t2\t1", "XYZ270115P00055000\t2\t1\t1\t1",
    )  # fmt: skip
    paste(desk, HEADER + "\r\n".join(rows))
    assert effects(desk) == [
        "Replaces 1.00 / 1.10",
        "Withdraws your quote",
        "✕ 3.01 is off the 0.05 increment",
        "✕ Set risk parameters for ABC first",
        "✕ Not listed in this market",
    ]
    assert desk.rows("sheet_skipped") == [{"line": "7", "why": "the bid, 2.00, is not below the offer, 1.00"}]
    assert desk.text("sheet_summary") == "2 quotes can be sent. 4 cannot. Worth a second look: 1."
    assert quote_in(desk, CALL) == ["50", "1.00", "1.10", "50"]
    desk.set_risk("ABC", period=5, volume=99, percent=99, vega=99, delta=99)
    assert effects(desk)[3] == "! It would not count as a quote: 1.00 wide; 0.25 allowed at the opening [803(b)(4)]."
    desk.click("sheet_send")
    assert desk.banners() == []
    desk.click("sheet_send")
    assert desk.banners() == ["Sent 3 quotes."]
    assert [quote_in(desk, series) for series in (CALL, PUT, HIGH_CALL)] == [
        ["30", "1.02", "1.08", "40"], ["", "", "", ""], ["50", "0.40", "0.50", "50"]
    ]  # fmt: skip


def test_strikes_alone_are_those_of_the_expiry_in_sight_and_closing_sends_nothing(desk):
    desk.open(opened())
    desk.select_series(CALL)
    paste(desk, "Bid\tAsk\tStrike\tBid\tAsk\n1.01\t1.09\t50\t2.05\t2.15")
    first, second = desk.rows("sheet_quotes")
    assert (first["series"], first["bid_size"], second["series"]) == (
        "XYZ Jan 15 '27 50 C",
        "50",
        "XYZ Jan 15 '27 50 P",
    )
    assert "no sizes" in desk.text("sheet_notes")
    desk.click("sheet_close")
    assert quote_in(desk, CALL) == ["50", "1.00", "1.10", "50"]


def test_exported_quotes_come_back_the_same(desk, tmp_path):
    legs = f'legs = [{{ series = "{CALL}", side = "buy" }}, {{ series = "{HIGH_CALL}", side = "sell" }}]'
    strategy = f'{{ do = "quote", member = "PMM", {legs}, bid = -0.05, bid_size = 3, ask = 0.90, ask_size = 4 }}'
    desk.open(opened(wide_limits("PMM", "XYZ", "complex"), strategy))
    for name in ("first.csv", "second.csv"):
        desk.trigger("export_quotes")
        desk.pick_file(tmp_path / name)
        desk.pull_all_quotes()
        desk.trigger("export_quotes")
        assert desk.banners()[0] == "✕ You have no quotes to export."
        desk.trigger("import_sheet")
        desk.pick_file(tmp_path / name)
        assert effects(desk) == ["New"] * 4
        desk.click("sheet_send")
    text = (tmp_path / "first.csv").read_text(encoding="utf-8-sig")
    assert text.endswith(f"\n'+1x{CALL} -1x{HIGH_CALL},-0.05,3,0.90,4\n")
    assert (tmp_path / "second.csv").read_text(encoding="utf-8-sig") == text


def test_risk_parameters_from_a_workbook_and_back_out(desk, tmp_path):
    rows = [["xyz", 2.5, 400, percent(0.25), 300, 150], ["XYY", 5, 1, 1, 1, 1]]
    header = ["Class", "Period", "Volume", "Percent", "Vega", "Delta"]
    (book := tmp_path / "limits.xlsx").write_bytes(workbook(Limits=[header, *rows]))
    desk.open(BARE)
    desk.trigger("import_sheet")
    desk.pick_file(book)
    assert effects(desk, "sheet_risk") == ["New", "✕ No such class here; did you mean 'XYZ'?"]
    desk.click("sheet_send")
    desk.select_class("XYZ")
    assert [desk.text(f"risk_{name}") for name in ("period", "volume", "percent")] == ["2.5", "400", "25"]
    desk.trigger("export_risk")
    desk.pick_file(out := tmp_path / "limits.csv")
    assert out.read_text(encoding="utf-8-sig").splitlines()[1:] == ["XYZ,simple,2.5,400,25,300,150,class"]
    paste(desk, out.read_text(encoding="utf-8-sig").replace("400", "500"))
    assert effects(desk, "sheet_risk") == ["Changes volume"]


def test_a_removal_in_mid_sheet_is_reported(desk):
    limits = (
        '{ do = "risk", member = "PMM", symbol = "XYZ", period = 5, volume = 1, percent = 99, vega = 99, delta = 99 }'
    )
    desk.open(opened(limits))
    desk.send_order(CALL, "buy", 5, 1.05)
    paste(desk, f"{HEADER}{CALL}\t1.00\t5\t1.05\t5\n{PUT}\t2.00\t5\t2.10\t5")
    desk.click("sheet_send")
    assert desk.text("sheet_note").startswith("✕ The exchange refused 1 and took the rest.")
    assert not desk.widget("sheet_send").isEnabled()


def test_what_is_no_sheet_is_refused_and_a_new_session_closes_the_preview(desk):
    desk.open(opened())
    paste(desk, " ")
    assert desk.banners()[0].startswith("✕ The clipboard holds no text")
    paste(desk, "Dear all,\nlunch is at one")
    assert desk.text("sheet_summary").startswith("✕ Not a quote sheet or a risk sheet")
    dialog = desk.widget("sheet_dialog")
    closed = []
    dialog.finished.connect(closed.append)
    desk.trigger("restart")
    assert closed


def test_an_export_never_overwrites_a_session(desk, tmp_path):
    desk.open(opened()).window.desk.journal.copy_to(saved := tmp_path / "morning.openbell")
    before = saved.read_bytes()
    desk.trigger("export_quotes")
    desk.widget("file_dialog").setOption(QFileDialog.Option.DontConfirmOverwrite)
    desk.pick_file(saved)
    assert saved.read_bytes() == before
    assert desk.banners() == [f"✕ {saved}: that is a saved session, and is not overwritten"]


def test_a_preview_is_judged_again_on_coming_back_from_the_past(desk):
    desk.open(opened())
    desk.advance(5)
    desk.set_risk("ABC", period=5, volume=99, percent=99, vega=99, delta=99)
    desk.trigger("rewind")
    desk.trigger("rewind_previous")
    paste(desk, f"{HEADER}{ABC_CALL}\t1\t1\t1.2\t1")
    assert effects(desk) == ["✕ Set risk parameters for ABC first"]
    desk.trigger("back_to_now")
    assert effects(desk) == ["New"]


def test_the_preview_shows_a_sheet_as_its_spreadsheet_does(desk):
    def preview(name):
        desk.trigger("import_sheet")
        desk.pick_file(FAULTS / name)

    desk.open(opened())
    preview("padded-percent.xlsx")
    assert [row["percent"] for row in desk.rows("sheet_risk")] == ["25"]
    desk.click("sheet_close")
    preview("quotes-empty-series.csv")
    assert desk.rows("sheet_skipped") == [{"line": line, "why": "the series is empty"} for line in "23"]
    desk.click("sheet_close")
    preview("blank-formula.ods")
    assert [(row["bid"], row["ask"]) for row in desk.rows("sheet_quotes")] == [("1.00", "1.10"), ("", "0.95")]

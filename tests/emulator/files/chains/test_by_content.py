"""What the reader finds by a column's cells, whatever its heading, and what it must not take for a price or a date."""

import datetime
import json
from pathlib import Path

import pytest

from emulator.files.chains import ChainFile, Hints, Meaning, Role
from emulator.files.grid import Delimited
from emulator.files.loading import load, load_chain
from emulator.files.sheets import read_sheet
from emulator.model.errors import InputError
from tests.support.shell import call

INVENTED = Path(__file__).parents[3] / "fixtures" / "chains"
EXPECTED = json.loads((INVENTED / "expected.json").read_text())
QUOTES = [
    ("C", 45, 5.36, 5.42), ("P", 45, 0.11, 0.17), ("C", 50, 1.67, 1.73), ("P", 50, 1.42, 1.48),
    ("C", 55, 0.23, 0.29), ("P", 55, 4.98, 5.04),
]  # fmt: skip
DAY = datetime.date(2026, 12, 21)


def table(heading="x", cells="", root="QZX"):
    """A chain on a stock at 50.25, with more columns."""
    rows = [
        f"{root[n // 2] if isinstance(root, list) else root}270115{right}{strike * 1000:08d};{bid};{ask};"
        + (cells[n] if isinstance(cells, list) else cells)
        for n, (right, strike, bid, ask) in enumerate(QUOTES)
    ]
    return "\n".join([f"Option symbol;Bid;Ask;{heading}", *rows, ""])


def read(text, name="", **hints):
    return ChainFile.from_bytes(text.encode(), name).read(Hints(**hints))


def stock(chain):
    return chain.classes[0].underlying_price


@pytest.mark.parametrize("name", EXPECTED)
def test_invented_files(name):
    wire, expected = load_chain(INVENTED / name).to_wire(), EXPECTED[name]
    (only,) = wire["classes"]
    assert ([only["symbol"]], wire["date"], wire["skipped"]) == (expected["classes"], expected["date"], [])
    assert len(only["series"]) == expected["series"]
    assert float(only["underlying_price"] or 0) == (expected["underlying_price"] or 0)
    prices = {each["series"][-15:]: [float(each[side] or 0) for side in ("bid", "ask")] for each in only["series"]}
    for check in expected["checks"]:
        assert prices[check["symbol"][-15:]] == [check["bid"] or 0, check["ask"]]


@pytest.mark.parametrize(("name", "cause"), [("etrade.xml", "XML"), ("cboe-2017-spaces-as-commas.dat", "not line up")])
def test_invented_files_that_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        load_chain(INVENTED / name)


@pytest.mark.parametrize(
    "heading",
    ["S", "S0", "Kurs", "Cours", "Precio", "Cotação", "现价", "株価", "Цена БА", "uPx", "close", "Current_Price", ""],
)
def test_the_stock_is_found_under_any_heading(heading):
    assert stock(read(table(f"{heading};Note", "50.25;a"))) == 5025


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("IV", "50.1"), ("DTE", "50"), ("Multiplier", "50"), ("52w High", "50.4"), ("Kurs", "61.00"), ("secid", "50"),
        ("Seuil", ["50.39", "44.86", "51.70", "48.55", "55.26", "49.99"]),
    ],
)  # fmt: skip
def test_other_figures_are_not_the_stock(heading, cells):
    assert stock(read(table(heading, cells))) is None


def test_each_underlying_has_its_own_price_and_the_best_column_wins():
    other = "ABC270115C00020000;1.00;1.10;20.05;20.00\nABC270115P00020000;1.00;1.10;20.05;20.00\n"
    chain = read(table("Vortag;Kurs", "50.25;50.30") + other)
    assert [each.underlying_price for each in chain.classes] == [5030, 2000]


def test_a_stated_price_that_parity_denies():
    assert (
        "starts QZX at 50.25, which fits its options better than the file's 25.10"
        in read(table("Stock price", "25.10")).remarks[-1]
    )
    assert read(table("Stock price", "50.30")).notes == []
    both = table("Stock price;unadj", "25.10;50.20")
    assert (stock(read(both)), stock(read(both, columns={3: Meaning(Role.STOCK)}))) == (5020, 2510)
    assert stock(read(table("Kurs", "50.25"), columns={3: None})) is None


def test_a_title_or_a_parent_object_may_hold_the_price_and_date():
    assert stock(read("Qzx Inc;Dernier : 50,25;Variation : 0,40\n" + table())) == 5025
    options = [{"symbol": f"QZX270115{r}{k * 1000:08d}", "bid": bid, "ask": ask} for r, k, bid, ask in QUOTES]
    chain = read(json.dumps({"kurs": 50.25, "erstellt": "2026-12-21", "optionen": options}))
    assert (stock(chain), chain.date) == (5025, DAY)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Datum", "21.12.2026"), ("Séance", "21/12/2026"), ("Pregão", "21 de dezembro de 2026"),
        ("scraped", "2026-12-21 15:30:00"), ("t", "1797885000000"), ("dt", "20261221"), ("Gün", "2026-12-21"),
        ("collected_at", "2026-12-21T20:59:00.123+00:00"), ("Data", "21-dic-2026"), ("run", "Mon Dec 21 2026"),
        ("День", "21 декабря 2026"), ("取得日", "2026/12/21"),
    ],
)  # fmt: skip
def test_the_date_is_found_under_any_heading(heading, cell):
    assert read(table(heading, cell)).date == DAY


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Ex-Dividende", "2026-12-10"), ("Earnings", "2027-01-05"), ("Fin", "2027-01-15"), ("Börsengang", "1999-03-04"),
        ("conid", "1797885000"), ("Umsatz", "46377"), ("Handel", [f"2026-12-{day}" for day in range(10, 16)]),
        ("a;b", "2026-12-21;2026-12-10"),
    ],
)  # fmt: skip
def test_other_dates_are_not_the_date(heading, cells):
    assert read(table(heading, cells)).date is None


def test_several_days_under_an_unknown_heading():
    text = table("Tag", "2026-12-18") + table("Tag", "2026-12-21").partition("\n")[2]
    assert (read(text).date, read(text).skipped, len(read(text).dates)) == (DAY, [], 2)


@pytest.mark.parametrize(
    "title",
    [
        "Date: 21 décembre 2026 à 13:55 UTC\u22125", "Date: 21. Dezember 2026 um 19:55 GMT+1",
        "Date: 21 de diciembre de 2026 a las 13:55 GMT-5", "Date: 21 dicembre 2026 alle ore 13:55 GMT-5",
        "Datum: 21 december 2026 om 13:55", "Date: 2026年12月21日 GMT-5 13:55", "Date: 21 décembre 2026 à 13 h 55",
        "Date: 21 декабря 2026 \u0433. в 13:55 GMT-5",
    ],
)  # fmt: skip
def test_a_title_in_another_language(title):
    chain = read(f"{title}\n{table()}")
    assert (chain.date, chain.time) == (DAY, (13 * 60 + 55) * 60 * 10**6)


@pytest.mark.parametrize(
    "header",
    [
        "Basiswert;Verfall;Typ;Basispreis;Geld;Brief;Datum;Kurs",
        "Sous-jacent;Échéance;Type;Prix d'exercice;Achat;Vente;Séance;Cours",
        "Símbolo;Vencimiento;Tipo;Precio de ejercicio;Compra;Venta;Fecha;Contado",
        "标的;到期日;类型;行权价;买价;卖价;日期;现价",
        "Ticker;Vade;Type;Strike;Bid;Ask;Tarih;Fiyat",
    ],
)
def test_a_whole_table_in_another_language(header):
    rows = [f"QZX;15.01.2027;{r};{k};" + f"{b};{a};21.12.2026;50.25".replace(".", ",", 2) for r, k, b, a in QUOTES]
    chain = read("\n".join([header, *rows]).replace("50.25", "50,25"))
    assert (chain.date, stock(chain), chain.classes[0].prices) == (DAY, 5025, read(table()).classes[0].prices)


@pytest.mark.parametrize(
    ("heading", "cell", "classes"),
    [("Aktie", "QZX", ["QZX"]), ("ticker", "QZXY", ["QZXY"]), ("Währung", "USD", ["QZA", "QZX", "QZB"])],
)
def test_old_roots_under_one_underlying(heading, cell, classes):
    assert [each.symbol for each in read(table(heading, cell, ["QZA", "QZX", "QZB"])).classes] == classes


@pytest.mark.parametrize(
    ("cell", "cents"),
    [
        ("1.760000229", 176), ("1.7599999", 176), ("0.05000019073", 5), ("1234.560181", 123456), ("1.760001", 176),
        ("1.7601", None), ("1.76001", None), ("1.765000001", None), ("0.333333333", None), ("1234.565063", None),
    ],
)  # fmt: skip
def test_noise_is_dropped_but_no_true_fraction(cell, cents):
    chain = read(f"{table()}QZX270115C00060000;;{cell};\n")
    assert (None if chain.skipped else chain.classes[0].prices[-1].ask) == cents


def test_advice_can_be_followed_where_it_is_shown(tmp_path, capfd):
    (path := tmp_path / "data.csv").write_text(text := "Strike,Bid,Ask\n50,1.00,1.10\n")
    assert "(--symbol)" in call(capfd, "run", path).err
    options = ["--symbol", "QZX", "--expiry", "2027-01-15", "--date", "2026-12-22", "--right", "put"]
    assert "QZX270115P00050000" in call(capfd, "run", path, *options, "--json", "--until", "09:29:46").out
    assert "--symbol goes with an option chain" in call(capfd, "run", *options).err
    for without_options in (lambda: load(path), lambda: read_sheet(Delimited(text), "PMM").skipped[0][1]):
        try:
            said = without_options()
        except InputError as error:
            said = str(error)
        assert said.endswith("add a Symbol column")


@pytest.mark.parametrize("args", [["FILE", "--symbol", "QZX"], ["--symbol=QZX", "FILE"]])
def test_the_console_takes_the_options_on_either_side(monkeypatch, capfd, args):
    given = []
    monkeypatch.setattr(
        "console.cli.commands.open_console.open_window", lambda file, **more: given.append((file, more["hints"]))
    )
    call(capfd, *args)
    assert given == [(Path("FILE"), Hints("QZX"))]


@pytest.mark.parametrize("right", "CP")
def test_calls_or_puts_alone_bear_out_a_price(right):
    def only(cell):
        return "\n".join(line for line in table("S", cell).split("\n") if f"15{right}" in line or "Bid" in line)

    assert (stock(read(only("50.25"))), stock(read(only("58.00"))), stock(read(only("43.00")))) == (5025, None, None)


def test_old_roots_need_not_include_the_ticker():
    text = table("Issuer", "QZXY", ["QZA", "QZX", "QZB"]).replace("270115", "070120")
    assert [each.symbol for each in read(text).classes] == ["QZXY"]


def test_rows_that_do_not_line_up():
    with pytest.raises(InputError, match="do not line up with the headings, having 4 cells under 3"):
        read("Symbol,Bid,Ask\n1,QZX270115C00045000,5.36,5.42\n2,QZX270115P00045000,0.11,0.17\n")
    assert "having 4 cells under 6" in read(table("Open;Int;x", "5")).notes[0]


@pytest.mark.parametrize("strike", ["$45000", '"45,000"', "45000.00"])
def test_strikes_in_thousandths_survive_a_spreadsheet(strike):
    chain = read(f"ticker,exdate,cp_flag,strike_price,best_bid,best_offer\nQZX.,20270115,C,{strike},5.36,5.42\n")
    assert chain.classes[0].prices[0].series == "QZX270115C00045000"


def laid_out(headings, row, odd_row=None):
    """The third row may be laid out differently."""
    rows = [
        (odd_row if odd_row and n == 2 else row).format(f"QZX270115{right}{strike * 1000:08d}", bid, ask)
        for n, (right, strike, bid, ask) in enumerate(QUOTES)
    ]
    return "\n".join([headings, *rows, ""])


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("Symbol,Last,Bid,Ask,Volume", "{0},{1},{2},120"),
        ("Symbol,Last,Bid,Ask", "{0},{1},{2}"),
        ("Symbol,Net,Change,Bid,Ask,Last", "{0},0.1,{1},{2},{1}"),
        ("Symbol,Name,Last,Bid,Ask,Note", "{0},Quartz, Inc.,{2},{1},{2},"),
    ],
)
def test_shifted_prices_are_refused(headings, row):
    with pytest.raises(InputError, match=r"do not line up.*makes no market"):
        read(laid_out(headings, row))


@pytest.mark.parametrize("odd_row", ["{0},{1},{2},120,", "{0},1,204,{1},{2},120,"])
def test_one_shifted_row_is_skipped(odd_row):
    chain = read(laid_out("Symbol,Open Int,Bid,Ask,Volume,Note", "{0},7,{1},{2},120,", odd_row))
    assert [(line, "out of place" in why) for line, why in chain.skipped] == [(4, True)]
    assert [price.bid for price in chain.classes[0].prices] == [536, 11, 142, 23, 498]


@pytest.mark.parametrize("row", ["{0},{1},{2}", "{0},{1},{2},120,,"])
def test_rows_of_another_width_are_read_if_nothing_has_moved(row):
    chain = read(laid_out("Symbol,Bid,Ask,Volume", row, "{0},{1},{2},120"))
    assert ([price.ask for price in chain.classes[0].prices], chain.skipped) == ([542, 17, 173, 148, 29, 504], [])


def test_shifted_prices_in_padded_rows_get_a_note():
    assert "Check the columns" in read(laid_out("Symbol,Last,Bid,Ask,Volume", "{0},{1},{2},120,")).notes[0]


@pytest.mark.parametrize("heading", ["Jahreshoch", "YrHi", "Máximo", "Plus bas", "年初来高値", "VWAP"])
def test_a_high_or_a_low_is_not_the_stock(heading):
    assert stock(read(table(heading, "50.30"))) is None


def test_of_several_prices_that_agree_the_others_are_named():
    chain = read(table("YestClose;A1;B1", "50.25;50.20;50.40"))
    assert (stock(chain), chain.notes[1]) == (5020, "It could also be in 'B1': check the columns.")


def test_a_dividends_days_are_neither_the_expiry_nor_the_date():
    row = "QZX,2026-12-28,2027-01-04,2027-01-15,C,50,1.67,1.73,2026-12-21"
    chain = read(f"Symbol,Ex-Date,Pay Date,Expiration,Type,Strike,Bid,Ask,Run On\n{row}\n")
    assert (chain.date, chain.classes[0].prices[0].series) == (DAY, "QZX270115C00050000")

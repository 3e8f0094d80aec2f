"""A workbook's cell is read as its spreadsheet shows it."""

from pathlib import Path

import pytest

from emulator.files.grid import read_grid
from emulator.files.loading import load_chain
from emulator.files.sheets import read_sheet
from tests.support.workbooks import Raw, ods, percent, workbook

FAULTS = Path(__file__).parents[2] / "fixtures" / "faults"


def cells(data):
    return list(read_grid(data).rows())[1][1]


def sheet(name):
    return read_sheet(read_grid((FAULTS / name).read_bytes()), "PMM")


@pytest.mark.parametrize("code", ["0_%", "0.0_%_)", '0"%"', r"0\%", "0*%", "[$%-409]0", "0;0%"])
def test_a_percent_sign_that_only_pads_or_labels_does_not_scale(code):
    assert cells(workbook(Sheet=[[percent(25)]], code=code)) == ["25"]


@pytest.mark.parametrize("code", ["0.0%", "0%_)", "0_ %", "[Blue]0%;[Red]-0%", '"a;b"0%', "0__%"])
def test_any_other_percent_sign_does(code):
    assert cells(workbook(Sheet=[[percent(0.25)]], code=code)) == ["25%"]


def test_a_conditional_format_does_not_lend_its_percent_sign_to_a_cell():
    conditional = '<dxfs><dxf><numFmt numFmtId="164" formatCode="0%"/></dxf></dxfs>'
    assert cells(workbook(Sheet=[[percent(25)]], code="0.0", later_styles=conditional)) == ["25"]


def test_a_padded_limit_is_the_one_that_is_shown():
    assert sheet("padded-percent.xlsx").lines[0].risk.percent == 25


def test_a_formula_that_gives_nothing_withdraws_its_side():
    read = sheet("blank-formula.ods")
    assert (read.lines[1][2:], read.skipped) == ((None, 0, 95, 20), [])


def test_an_empty_result_differs_from_none():
    formula = 'table:formula="of:=A1"'
    typed = f'{formula} office:value-type="string" office:string-value=""'
    in_ods = [Raw(formula, "<text:p/>"), Raw(typed, ""), Raw(formula, "")]
    in_xlsx = [Raw('t="str"', "<f>A1</f><v/>"), Raw('t="inlineStr"', "<f>A1</f><is><t/></is>"), Raw("", "<f>A1</f>")]
    for data in (ods([["a", *in_ods]]), workbook(Sheet=[["a", *in_xlsx]])):
        assert cells(data) == ["a", "", "", "#NOT CALCULATED"]


def test_a_live_link_gives_its_last_value():
    chain = load_chain(FAULTS / "dde-link.ods")
    assert (len(chain.classes[0].prices), chain.classes[0].prices[0].bid, chain.skipped) == (4, 100, [])

"""The least that is an .xlsx workbook."""

import datetime
import io
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
RELATIONS = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{}</Relationships>'


class Raw(NamedTuple):
    """A cell's attributes and contents, as XML."""

    attributes: str
    contents: str


def percent(fraction):
    return Raw('s="2"', f"<v>{fraction}</v>")


def _cell(place, value):
    if isinstance(value, datetime.date):
        value = Raw('s="1"', f"<v>{(value - datetime.date(1899, 12, 30)).days}</v>")
    elif isinstance(value, str):
        value = Raw('t="inlineStr"', f"<is><t>{escape(value)}</t></is>")
    elif not isinstance(value, Raw):
        value = Raw("", f"<v>{value}</v>")
    return f'<c r="{place}" {value.attributes}>{value.contents}</c>'


def workbook(*, extra="", **sheets):
    """Each keyword is a sheet's name and its rows. None is an empty cell; `extra` is more rows, as XML."""
    numbered = list(enumerate(sheets, 1))
    formats = "".join(f'<xf numFmtId="{number}"/>' for number in (0, 14, 9))
    members = {
        "_rels/.rels": RELATIONS.format(
            f'<Relationship Id="b" Type="{OFFICE}/officeDocument" Target="xl/workbook.xml"/>'
        ),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{OFFICE}"><sheets>'
        + "".join(f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>' for n, name in numbered)
        + "</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": RELATIONS.format(
            "".join(
                f'<Relationship Id="r{n}" Type="{OFFICE}/worksheet" Target="worksheets/s{n}.xml"/>' for n, _ in numbered
            )
        ),
        "xl/styles.xml": f"<styleSheet {MAIN}><cellXfs>{formats}</cellXfs></styleSheet>",
    }
    for n, name in numbered:
        rows = "".join(
            f'<row r="{line}">'
            + "".join(_cell(f"{chr(65 + at)}{line}", value) for at, value in enumerate(row) if value is not None)
            + "</row>"
            for line, row in enumerate(sheets[name], 1)
        )
        members[f"xl/worksheets/s{n}.xml"] = f"<worksheet {MAIN}><sheetData>{rows}{extra}</sheetData></worksheet>"
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, contents in members.items():
            archive.writestr(zipfile.ZipInfo(name), contents)
    return out.getvalue()

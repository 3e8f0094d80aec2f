"""The least that is an .xlsx, .xls or .ods workbook, or a zip archive."""

import datetime
import io
import struct
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from emulator.files.workbooks import compound_file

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


def workbook(*, extra="", strings="", code="0%", later_styles="", **sheets):
    """Each keyword is a sheet's name and its rows. None is an empty cell, `code` formats `percent`, the rest is XML."""
    numbered = list(enumerate(sheets, 1))
    formats = "".join(f'<xf numFmtId="{number}"/>' for number in (0, 14, 9 if code == "0%" else 164))
    own = f'<numFmts><numFmt numFmtId="164" formatCode={quoteattr(code)}/></numFmts>' if code != "0%" else ""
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
        "xl/styles.xml": f"<styleSheet {MAIN}>{own}<cellXfs>{formats}</cellXfs>{later_styles}</styleSheet>",
    }
    for n, name in numbered:
        rows = "".join(
            f'<row r="{line}">'
            + "".join(_cell(f"{chr(65 + at)}{line}", value) for at, value in enumerate(row) if value is not None)
            + "</row>"
            for line, row in enumerate(sheets[name], 1)
        )
        members[f"xl/worksheets/s{n}.xml"] = f"<worksheet {MAIN}><sheetData>{rows}{extra}</sheetData></worksheet>"
    return zipped(members | ({"xl/sharedStrings.xml": strings} if strings else {}))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, contents in members.items():
            archive.writestr(zipfile.ZipInfo(name), contents, method)
    return out.getvalue()


def ods(rows, extra=""):
    def cell(value):
        if isinstance(value, Raw):
            return f"<table:table-cell {value.attributes}>{value.contents}</table:table-cell>"
        if isinstance(value, str):
            return cell(Raw('office:value-type="string"', f"<text:p>{escape(value)}</text:p>"))
        if isinstance(value, datetime.date):
            return cell(Raw(f'office:value-type="date" office:date-value="{value}"', ""))
        return cell(Raw(f'office:value-type="float" office:value="{value}"', ""))

    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = f'<office:document-content><table:table table:name="Sheet">{table}{extra}</table:table>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": f"{content}</office:document-content>"})


def record(kind, layout="", *values):
    """One of an .xls workbook's."""
    body = struct.pack(f"<{layout}", *values)
    return struct.pack("<HH", kind, len(body)) + body


def xls(rows, extra=b"", claimed_strings=None):
    """Its styles are those of `workbook`. `extra` is more of the sheet's records."""
    strings, cells = [], b""
    for line, row in enumerate(rows):
        for at, value in enumerate(row):
            if isinstance(value, str):
                cells += record(0xFD, "HHHI", line, at, 0, len(strings))
                strings.append(struct.pack("<HB", len(value), 0) + value.encode("latin-1"))
            elif isinstance(value, datetime.date):
                cells += record(0x203, "HHHd", line, at, 1, (value - datetime.date(1899, 12, 30)).days)
            else:
                cells += record(0x203, "HHHd", line, at, 0, value)
    table, end = b"".join(strings), record(0x0A)
    book = record(0x809, "HH12x", 0x600, 5) + b"".join(record(0xE0, "HH16x", 0, number) for number in (0, 14, 9))
    book += record(0xFC, f"II{len(table)}s", len(strings), claimed_strings or len(strings), table)
    book += record(0x85, "IHBB5s", len(book) + 21, 0, 5, 0, b"Sheet") + end
    return compound_file.holding("Workbook", book + record(0x809, "HH12x", 0x600, 16) + cells + extra + end)

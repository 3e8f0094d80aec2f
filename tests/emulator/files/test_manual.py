import re
from pathlib import Path

from emulator.files.chains import ChainFile
from emulator.files.grid import Delimited
from emulator.files.sheets import read_sheet

PAGE = (Path(__file__).parents[3] / "docs/reference/files.md").read_text(encoding="utf-8")


def test_every_row_of_the_manuals_examples_is_read():
    examples = dict(re.findall(r"```csv (\w+)\n(.*?)```", PAGE, re.DOTALL))
    assert len(ChainFile.from_bytes(examples["chain"].encode()).read().classes[0].prices) == 2
    for name, rows in (("quotes", 3), ("risk", 2)):
        sheet = read_sheet(Delimited(examples[name]), "PMM")
        assert (len(sheet.lines), sheet.skipped, sheet.notes) == (rows, [], [])

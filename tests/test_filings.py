"""The table of the filings' paragraphs names only scenarios that exist."""

import re
from pathlib import Path

TESTS = Path(__file__).parent
ROWS = [
    [cell.strip() for cell in line.strip("|").split("|")]
    for line in (TESTS.parent / "docs/reference/rules/filings.md").read_text(encoding="utf-8").splitlines()
    if line.startswith("| ") and not line.startswith("| Paragraph")
]


def test_every_paragraph_has_a_standing_and_scenarios_that_exist():
    cases = {path.stem for path in (TESTS / "cases").glob("*.toml")}
    assert ROWS
    for paragraph, _, standing, scenarios in ROWS:
        assert re.match(r"\[[FPR]\]", standing), paragraph
        assert {name.strip("` ") for name in scenarios.split(",")} <= cases, paragraph

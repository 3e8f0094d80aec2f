"""Reads the manual's own pages, so that the desk and the docs cannot differ.

The pages are in `docs/reference/rules`. `filings.md` gives each paragraph a line and its standing. In the others,
`<!-- rule 702 703 -->` marks what is about those numbers: the paragraph, list item or table row that it is in or,
alone under a heading, the section.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from console.views.manual.citations import NUMBER, lineage
from console.views.manual.pages import read

PAGES = (
    "README", "opening", "trading", "orders", "market-makers", "complex", "directed-orders", "auctions",
    "quote-removal", "obvious-errors",
)  # fmt: skip
"""Where several of these pages mark one number, their passages come in this order."""
STANDINGS = {"F": "filing", "P": "published", "R": "our reading"}
_MARKER = re.compile(r" ?<!-- rule (.+?) -->")
_LINK = re.compile(r"\[([^\[\]]+)\]\([^)]*\)")
_ITEM = re.compile(r"\n(?=- |\d+\. )")


class Paragraph(NamedTuple):
    """A paragraph of a rule has one row in the table of filings."""

    number: str
    summary: str
    standing: str
    caveat: str


class Passage(NamedTuple):
    heading: str
    text: str
    section: str
    """This is all the Markdown under the heading, of which `text` is a part."""


class Explanation(NamedTuple):
    number: str
    paragraphs: list[Paragraph]
    passages: list[Passage]


def _sections(page: str) -> Iterator[tuple[str, str]]:
    parts = re.split(r"^#+ (.+)\n", _LINK.sub(r"\1", read(f"reference/rules/{page}.md")), flags=re.M)
    return zip(parts[1::2], map(str.strip, parts[2::2]), strict=True)


def _pieces(section: str) -> Iterator[tuple[str, str]]:
    """Yield each paragraph, list item and table row, with the table headings that a row needs."""
    for block in section.split("\n\n"):
        if block.startswith("|"):
            titles, line, *rows = block.split("\n")
            yield from ((f"{titles}\n{line}\n", row) for row in rows)
        else:
            yield from (("", item) for item in _ITEM.split(block))


def _cells(row: str) -> list[str]:
    return [cell.strip() for cell in row.strip("|").split("|")]


def _marked(section: str) -> dict[str, str]:
    """Return the section's marked text by rule number. Rows of one table stay one table."""
    found: dict[str, str] = defaultdict(str)
    for titles, piece in _pieces(section):
        for number in " ".join(_MARKER.findall(piece)).split():
            if _MARKER.fullmatch(piece):
                found[number] = section
            else:
                found[number] += f"\n{piece}" if titles and titles in found[number] else f"\n\n{titles}{piece}"
    return found


class Manual:
    def __init__(self) -> None:
        self.paragraphs: dict[str, list[Paragraph]] = {}
        self.passages: dict[str, list[Passage]] = {}
        self.legend: dict[str, str] = {}
        """The legend gives the meaning of each mark of a rule's source, such as [F] for a filing."""
        for heading, section in (each for page in PAGES for each in _sections(page)):
            self.legend.update(re.findall(r"^\| \*\*\[(\w)\]\*\* \| (.+) \|$", section, flags=re.M))
            for number, text in _marked(section).items():
                passage = Passage(heading, *(_MARKER.sub("", each).strip() for each in (text, section)))
                self.passages.setdefault(number, []).append(passage)
        for _, section in _sections("filings"):
            for first, summary, standing, _ in (_cells(row) for titles, row in _pieces(section) if titles):
                for number in NUMBER.findall(first):
                    paragraph = Paragraph(number, summary, standing, section.partition("|")[0].strip())
                    self.paragraphs.setdefault(number, []).append(paragraph)

    def numbers(self) -> list[str]:
        return sorted({*self.paragraphs, *self.passages}, key=lambda number: (number.startswith("19"), number))

    def explain(self, number: str) -> Explanation:
        """Return what the manual says of this paragraph or, failing that, of the nearest one that contains it."""
        numbers = lineage(number)
        passages = next((self.passages[each] for each in numbers if each in self.passages), [])
        return Explanation(number, next(filter(None, map(self._paragraphs_of, numbers)), []), passages)

    def _paragraphs_of(self, number: str) -> list[Paragraph]:
        """Return the paragraph's own rows in the table of filings, or else those of its outermost parts."""
        if number in self.paragraphs:
            return self.paragraphs[number]
        parts = [each for each in self.paragraphs if number in lineage(each)]
        outermost = (each for each in parts if not set(lineage(each)[1:]).intersection(parts))
        return [paragraph for each in outermost for paragraph in self.paragraphs[each]]


@cache
def manual() -> Manual:
    return Manual()

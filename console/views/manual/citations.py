"""This module finds rule numbers in text. It reads no file, so painting code may call it."""

import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote

SCHEME = "manual:"
RULES = (
    "412", "413", "701", "702", "703A", "703", "710", "713", "714", "715", "716", "720", "722", "723", "802", "803",
    "804", "810", "811", "1901",
)  # fmt: skip
_PART = r"\((?:[A-Za-z]|[ivx]+|\d)\)"
NUMBER = re.compile(rf"(?<![\w.,$-])(?:{'|'.join(RULES)})(?:\.0\d)?(?:{_PART})*(?!\w|[.,]\d)")
_LIST = rf"{NUMBER.pattern}(?:(?:, | and | or ){NUMBER.pattern})*"
_CITING = re.compile(rf"\[{_LIST}\]|\({_LIST}\)|\b[Rr]ules? {_LIST}")


class Citation(NamedTuple):
    number: str
    """This is a rule's number, or the address of a term."""
    start: int
    end: int


def href(address: str) -> str:
    """Write an address in the manual as the target of a link."""
    return SCHEME + quote(address, safe="")


def find_citations(text: str) -> tuple[Citation, ...]:
    """715 or 722.04 may be a size or a price, so a number counts only with a paragraph, in brackets or after "rule"."""
    numbers = list(NUMBER.finditer(text))
    citing = {place for each in _CITING.finditer(text) for place in range(*each.span())} if numbers else ()
    return tuple(Citation(each[0], *each.span()) for each in numbers if "(" in each[0] or each.start() in citing)


citations = lru_cache(maxsize=4096)(find_citations)
"""This cached form is for short texts that are painted again and again."""


def lineage(number: str) -> list[str]:
    """Return the paragraph's number, then the number of each paragraph that contains it, up to the rule."""
    return [number[: part.start()] for part in reversed(list(re.finditer(r"[(.]|$", number)))]

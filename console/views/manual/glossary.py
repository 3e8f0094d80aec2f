"""This module finds the glossary's terms in a text, and picks the few that most need explaining."""

import re
from functools import cache, lru_cache

from console.views.manual import pages
from console.views.manual.citations import Citation, citations
from emulator.model.errors import InputError

TERM = "term:"
"""A term's address is this, followed by its heading in the glossary."""
SPELLINGS = {
    "Ask": r"(?:(?<=\ban )|(?<=\bthe )|(?<=\byour )|(?<=\band )|(?<=\d ))ask(?! (?:to|for|the)\b)",
    "Assignment": "assignment|assigned",
    "Away market": "away (?:market|price|bid|offer|exchange|midpoint)",
    "Boundary": "boundary|boundaries",
    "CMM": "CMM|Competitive Market Maker",
    "Complex order": "complex (?:order|quote|book)",
    "EAM": "EAM|Electronic Access Member",
    "Expiry": "expiry|expiries",
    "Exposure": "exposure|exposed",
    "Fill": r"fill(?! in\b)",
    "Hedge": "hedge|hedging|auto-hedger",
    "IOC": "IOC|FOK|immediate-or-cancel|fill-or-kill",
    "Picked off": "picked off|pick off",
    "PMM": "PMM|Primary Market Maker",
    "Position": r"position|(?<=\bare )(?:long|short)",
    "Quote": "quote|quoting",
    "Re-entry": "re-entry|re-enter",
    "Reinstatement": "reinstatement|reinstate",
    "Risk parameters": "risk parameter|(?:risk|volume|percent) limit",
    "Rotation": "rotation|rotate",
    "Size": r"size|(?<![\d:.])\d+ (?:contracts )?(?:up(?! to\b)|a side)",
    "Spread": r"spread|(?<=\d )wide",
    "Stale quote": "stale(?: quote)?",
    "Strategy": "strategy|strategies",
    "Sweep": "sweep|sweeper",
    "Volatility curve": "(?:volatility )?curve",
    "Withheld order": "withheld(?: order)?",
}
"""These patterns find the terms that have other forms, or that are also everyday words. Endings need no pattern."""
BASIC = frozenset({
    "Ask", "Bid", "Book", "Class", "Expiry", "Fill", "Offer", "Position", "Quote", "Series", "Size", "Spread", "Strike",
})  # fmt: skip
"""These terms are in nearly every text, so they are marked only where the rarer ones leave room."""
_FEWEST, _WORDS_FOR_EACH = 3, 12


@cache
def definitions() -> dict[str, str]:
    return {each.heading: each.text for each in pages.sections(pages.GLOSSARY)[1:]}


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    def pattern(term: str) -> re.Pattern[str]:
        words = SPELLINGS.get(term, re.escape(term))
        return re.compile(rf"(?<![\w/-])(?:{words})(?:s|es|d|ed|ing)?(?![\w/-])", re.IGNORECASE)

    return {term: pattern(term) for term in definitions()}


def term_named(words: str) -> str:
    """Return the term of which these words are a form, or an empty string."""
    words = " ".join(words.split()).casefold()
    return next((term for term, form in _patterns().items() if term.casefold() == words or form.fullmatch(words)), "")


def first_uses(text: str) -> list[Citation]:
    """Find each term's first use. A term within a longer one, as in "volatility curve", is no use of it."""
    uses = [Citation(TERM + term, *at.span()) for term, form in _patterns().items() for at in form.finditer(text)]
    first: dict[str, Citation] = {}
    reached = 0
    for use in sorted(uses, key=lambda use: (use.start, -use.end)):
        if use.start >= reached:
            reached = use.end
            first.setdefault(use.number, use)
    return list(first.values())


@lru_cache(maxsize=64)
def rules_and_terms(text: str) -> tuple[Citation, ...]:
    """Return all that a text should link to: its rules, and about one term in a dozen words."""
    try:
        uses = first_uses(text) if text else []
    except InputError:  # The text can still be read, and Help says what is wrong with the manual.
        uses = []
    uses.sort(key=lambda use: use.number.removeprefix(TERM) in BASIC)
    return (*citations(text), *uses[: max(_FEWEST, len(text.split()) // _WORDS_FOR_EACH)])

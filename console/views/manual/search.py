"""This module searches the whole manual: each term, each section of a page, and each rule."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from console.views.manual import pages
from console.views.manual.glossary import TERM, definitions, term_named
from console.views.manual.rule_passages import manual

_IDLE = frozenset(
    ("a", "an", "and", "are", "by", "can", "do", "does", "for", "how", "i", "in", "is", "mean", "my", "of", "or",
     "rule", "the", "to", "what", "when", "why")
)  # fmt: skip
_WEIGHTS = {"Guide": 1.6, "Glossary": 1.2}
"""Other things being equal, a newcomer is better served by these parts than by the reference."""


class Entry(NamedTuple):
    address: str
    part: str
    heading: str
    text: str
    page_title: str = ""
    rule: str = ""


def _rules() -> Iterator[Entry]:
    for number in manual().numbers():
        rule = manual().explain(number)
        own = [each.summary for each in rule.paragraphs if each.number == number]
        summary = " ".join(own or [each.heading.partition(":")[0] for each in rule.passages[:1]]).replace("`", "")
        text = " ".join(f"{each.heading} {each.text}" for each in rule.passages)
        yield Entry(number, "Rules", summary, text, rule=number)


@cache
def entries() -> list[Entry]:
    found = [Entry(TERM + term, "Glossary", term, text) for term, text in definitions().items()]
    for part, names in pages.parts().items():
        for sections in (pages.sections(name) for name in names if name != pages.GLOSSARY):
            found += (Entry(each.address, part, each.heading, each.text, sections[0].heading) for each in sections)
    return [*found, *_rules()]


def _words(query: str) -> list[str]:
    words = [word for each in query.casefold().split() if (word := each.strip("$?!,.\"“”'"))]
    return [word for word in words if word not in _IDLE] or [word for word in words if word != "rule"]


def patterns(query: str) -> list[re.Pattern[str]]:
    """Return a pattern for each word that matters, which also finds it with another ending."""
    stems = (re.sub(r"(?<=[a-z]{4})ing$|(?<=[a-z]{3})(?:ies|ed|es|e|y|(?<!s)s)$", "", word) for word in _words(query))
    return [re.compile(rf"(?<![^\W_]){re.escape(stem)}[^\W_]*", re.IGNORECASE) for stem in stems]


def search(query: str, *, rules_only: bool = False) -> list[Entry]:
    """List what has all the words, best first. A rule's number or a term that is asked for by name leads."""
    wanted, phrase = patterns(query), " ".join(_words(query))
    among = [each for each in entries() if each.rule or not rules_only]
    if not wanted:
        return among
    term = TERM + (term_named(query) or term_named(phrase))

    def score(entry: Entry) -> float:
        if entry.address == term or (entry.rule and entry.rule.casefold().startswith(phrase)):
            return float("inf")
        total, heading = 0.0, f"{entry.rule} {entry.heading}"
        for word in wanted:
            uses = len(word.findall(entry.text))
            in_heading = 2 + 6 / max(2, len(heading.split())) if word.search(heading) else 0
            if not uses and not in_heading:
                return 0
            total += in_heading + bool(word.search(entry.page_title)) + 3 * uses / (uses + 1 + len(entry.text) / 1000)
        together = len(wanted) > 1 and phrase in f"{heading} {entry.text}".casefold()
        return (total + 3 * together) * _WEIGHTS.get(entry.part, 1)

    scores = {each: points for each in among if (points := score(each))}
    return sorted(scores, key=lambda each: -scores[each])


def about(entry: Entry) -> str:
    """Say in a line what an entry is."""
    if entry.address.startswith(TERM):
        return f"{entry.heading}: {entry.text}"
    return " > ".join(dict.fromkeys(filter(None, (entry.page_title, entry.heading))))

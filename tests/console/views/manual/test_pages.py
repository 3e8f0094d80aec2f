"""The shipped pages are prepared for the reader, searched, and their terms found in other texts."""

import re
from urllib.parse import unquote

import pytest

from console.views.manual import addresses, glossary, pages
from console.views.manual.search import about, search
from emulator.model.errors import InputError

ALL = [page for part in pages.parts().values() for page in part]


def marked(text):
    return [text[start:end] for _, start, end in sorted(glossary.rules_and_terms(text), key=lambda link: link.start)]


def test_the_contents_list_every_shipped_page_with_the_guide_in_its_own_order():
    shipped = [path for part in ("guide", "reference") for path in (pages.folder() / part).rglob("*.md")]
    assert sorted(pages.folder() / page for page in ALL) == sorted(shipped)
    assert [pages.title(page) for page in ALL[:3]] == ["The guide", "What a PMM does", "Open the classes"]


def test_no_page_shows_a_marker_and_every_link_leads_to_a_page_a_heading_or_a_term():
    terms = [glossary.TERM + term for term in glossary.definitions()]
    known = {*ALL, *terms, *(section.address for page in ALL for section in pages.sections(page))}
    for address in (pages.CONTENTS, *ALL, *terms[::10]):
        text = addresses.markdown(address)
        assert "<!--" not in text, address
        for picture, target in re.findall(r"(!?)\[[^\[\]]*\]\(([^)\s]*)\)", text):
            assert pages.shipped_file(target) if picture else unquote(target.removeprefix("manual:")) in known, target


def test_a_link_to_what_is_not_shipped_says_where_that_is():
    assert "(`docs/development/systems.md` in Openbell's source)" in pages.markdown("reference/installing.md")


@pytest.mark.parametrize("name", ["development/systems.md", "guide/../../README.md", "guide/none.md"])
def test_nothing_outside_the_shipped_pages_is_read(name):
    with pytest.raises(InputError, match="cannot be read"):
        pages.read(name)


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("How do I cure an imbalance?", "Open the classes > Cure an imbalance"),
        ("what is an EAM", "EAM: "),
        ("re-enter", "Re-entry: "),
        ("boundaries", "Boundary: "),
        ("recording tests", "Write a GUI test > Record a test"),
        ("rule 804(g)(iv)", "Delta nets"),
    ],
)
def test_a_search_puts_the_best_answer_first(query, first):
    assert about(search(query)[0]).startswith(first)


def test_a_search_takes_its_words_as_text():
    assert search("(.*[") == search("imbalance xyzzy") == []


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("Rotate, and the rotation ends in an imbalance (701(b)).", ["Rotate", "imbalance", "701(b)"]),
        ("Your volatility curves hold a stale quote.", ["volatility curves", "stale quote"]),
        ("Ask first, fill in the form, and look up the classic flatbed.", []),
        ("😀 Type an ask, 10 a side.", ["ask", "10 a side"]),
        ("A bid, an offer, a quote, a sweep, a halt and a straddle.", ["sweep", "halt", "straddle"]),
    ],
)
def test_only_first_uses_of_the_trades_words_are_marked_and_the_rarer_come_first(text, links):
    assert marked(text) == links


def test_every_spelling_belongs_to_a_term():
    assert {*glossary.SPELLINGS, *glossary.BASIC} <= set(glossary.definitions())

"""This module writes the page for an address: a rule's number, a term, a page's name or the contents."""

from console.views.manual import pages, rule_page
from console.views.manual.glossary import TERM, definitions, first_uses
from console.views.manual.rule_passages import manual
from console.views.manual.search import about, search

_FURTHER = 4


def markdown(address: str) -> str:
    page = address.partition("#")[0]
    if page == pages.CONTENTS:
        return pages.contents()
    if address.startswith(TERM):
        return _term_page(address.removeprefix(TERM))
    if page in pages.parts()["Rules"]:
        return rule_page.spelled(pages.markdown(page))
    return pages.markdown(page) if page.endswith(".md") else rule_page.markdown(manual().explain(address))


def _term_page(term: str) -> str:
    """Give a term's meaning, with the other terms in it as links, and the sections that say most about it."""
    text = definitions()[term]
    for address, start, end in reversed(first_uses(text)):
        if address != TERM + term:
            text = text[:start] + pages.link_to(address, text[start:end]) + text[end:]
    further = [each for each in search(term) if each.page_title and each.part in ("Guide", "Rules")][:_FURTHER]
    links = [*(pages.link_to(each.address, about(each)) for each in further), pages.link_to(pages.GLOSSARY, "Glossary")]
    return "\n".join([f"## {term}\n\n{text}\n\n### Read more\n", *(f"- {link}" for link in links)])

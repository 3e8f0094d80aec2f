"""This module reads the pages that ship with the program, and prepares them for the reader.

A page is named by its path under `docs`, such as `guide/quote.md`.
"""

import posixpath
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from console.views.manual.citations import href
from emulator.files.resources import resource
from emulator.model.errors import InputError

CONTENTS, GUIDE, GLOSSARY, RULES = "contents", "guide/README.md", "reference/glossary.md", "reference/rules/README.md"
_SHIPPED = ("guide", "reference")
_CODE = r"^```.*?^```|`[^`]+`"
_COMMENT = re.compile(rf"({_CODE})| ?<!--.*?-->", re.M | re.S)
_LINK = re.compile(rf"{_CODE}|(?P<picture>!?)\[(?P<words>[^\[\]]*)\]\((?P<target>[^)\s]*)\)", re.M | re.S)
_HEADING = re.compile(r"^```.*?^```|^#+ (?P<heading>[^\n]+)", re.M | re.S)


class Section(NamedTuple):
    address: str
    """This is the page's name, then `#` and the heading's anchor."""
    heading: str
    text: str


def folder() -> Path:
    """A wheel or a bundle has the pages among its resources; a checkout has them where they are written."""
    shipped, written = resource("docs"), Path(__file__).resolve().parents[3] / "docs"
    return shipped if shipped.exists() else written


def shipped_file(name: str) -> Path | None:
    """Return the page or picture of this name, unless it is missing or outside the shipped part of the manual."""
    path, top = (folder() / name).resolve(), folder().resolve()
    inside = any(path.is_relative_to(top / part) for part in _SHIPPED)
    return path if inside and path.suffix in (".md", ".png") and path.is_file() else None


def read(page: str) -> str:
    if (path := shipped_file(page)) is None:
        raise InputError(f"The manual's {page} cannot be read: it is missing. Install Openbell again.")
    try:
        return path.read_text("utf-8", "replace")
    except OSError as error:
        raise InputError(f"The manual's {page} cannot be read: {error.strerror}. Install Openbell again.") from error


def anchors(headings: Iterable[str]) -> Iterator[str]:
    """Yield the name by which a link reaches each of a page's headings, as on GitHub."""
    seen: Counter[str] = Counter()
    for heading in headings:
        name = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        yield f"{name}-{seen[name]}" if seen[name] else name
        seen[name] += 1


def _without_markers(page: str) -> str:
    return _COMMENT.sub(lambda found: found[1] or "", read(page))


def sections(page: str) -> list[Section]:
    """Part a page at its headings, into plain words."""
    text = _LINK.sub(lambda link: "" if link["picture"] else link["words"] or link[0], _without_markers(page))
    found = [each for each in _HEADING.finditer(text) if each["heading"]]
    ends = [*(each.start() for each in found[1:]), len(text)]
    return [
        Section(f"{page}#{anchor}", _plain(each["heading"]), _plain(text[each.end() : end]))
        for each, end, anchor in zip(found, ends, anchors(each["heading"] for each in found), strict=False)
    ]


def _plain(markdown: str) -> str:
    return " ".join(re.sub(r"^```\w*|^\|[-|]+$|^(?:-|\d+\.) |[*`|]", "", markdown, flags=re.M).split())


def title(page: str) -> str:
    return next((each.heading for each in sections(page)), page)


def _target(page: str, link: str) -> tuple[str, str]:
    """Return the name of the file to which a link on this page leads, and its anchor."""
    file, _, anchor = link.partition("#")
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), file)) if file else page, anchor


def _pages_in(part: str) -> list[str]:
    """List a folder's pages: its README, those in the README's list, and then the rest."""
    names = sorted(path.relative_to(folder()).as_posix() for path in (folder() / part).glob("*.md"))
    if (first := f"{part}/README.md") not in names:
        return names
    listed = (_target(first, link)[0] for link in re.findall(r"^(?:-|\d+\.) \[.*?\]\((.+?)\)", read(first), re.M))
    return list(dict.fromkeys([first, *(name for name in listed if name in names), *names]))


@cache
def parts() -> dict[str, list[str]]:
    """Return all the pages in the order of reading, by the part of the manual that they are in."""
    folders = {"Guide": "guide", "Reference": "reference", "Rules": "reference/rules"}
    return {name: _pages_in(part) for name, part in (folders | {"Scenarios": "reference/scenarios"}).items()}


def link_to(address: str, words: str) -> str:
    return f"[{words}]({href(address)})"


def contents() -> str:
    text = [f"# Contents\n\nStart with the guide. The {link_to(GLOSSARY, 'glossary')} explains the trade's words."]
    for name, pages in parts().items():
        text += [f"## {name}", "\n".join(f"- {link_to(page, title(page))}" for page in pages)]
    return "\n\n".join(text)


def markdown(page: str) -> str:
    """Return a page whose links and pictures all lead into the manual. A page of the guide leads on to the next."""
    text, guide = _LINK.sub(partial(_relinked, page), _without_markers(page)), parts()["Guide"]
    if page in guide[:-1]:
        following = guide[guide.index(page) + 1]
        text += f"\n\nNext: {link_to(following, title(following))}"
    return text


def _relinked(page: str, link: re.Match[str]) -> str:
    if link["target"] is None:
        return link[0]
    words, (name, anchor) = link["words"], _target(page, link["target"])
    if ":" in link["target"]:
        return f"{words} (`{link['target']}`)"
    if shipped_file(name) is None:
        return f"{words} (`{posixpath.normpath(f'docs/{name}')}` in Openbell's source)"
    return f"![{words}]({name})" if link["picture"] else link_to(f"{name}#{anchor}" if anchor else name, words)

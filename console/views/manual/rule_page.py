"""This module writes one rule as a page of Markdown, with the most specific passage first."""

import re

from console.views.manual.rule_passages import STANDINGS, Explanation, manual

_MARK = re.compile(r"\[([FPR])\]")
_MIXED = re.compile(r"\[[FPR][;,] [^\[\]]*\]")
IN_WORDS = re.compile(rf"\[({'|'.join(STANDINGS.values())})\b[^\[\]]*\]")


def spelled(text: str) -> str:
    """Spell out the marks that say where a rule comes from, both in "[F]" and in "[F; the tests are R]"."""
    text = _MIXED.sub(lambda marks: re.sub(r"\b[FPR]\b", lambda mark: STANDINGS[mark[0]], marks[0]), text)
    return _MARK.sub(lambda mark: f"[{STANDINGS[mark[1]]}]", text)


def markdown(rule: Explanation) -> str:
    parts = [f"## Rule {rule.number}"]
    if not rule.paragraphs and not rule.passages:
        return f"{parts[0]}\n\nThe manual says nothing of this rule."
    for each in rule.paragraphs:
        which = "" if each.number == rule.number else f"Rule {each.number}: "
        parts.append(f"{which}**{each.summary}** Standing: {each.standing}.")
    parts += dict.fromkeys(f"*{each.caveat}*" for each in rule.paragraphs if each.caveat)
    for passage in rule.passages:
        parts += [f"### {passage.heading}", passage.text]
    if rule.passages and (first := rule.passages[0]).text != first.section:
        parts += ["---", f"### In full: {first.heading}", first.section]
    parts += ["---", "### Standing", *(f"[{mark}] {meaning}" for mark, meaning in manual().legend.items())]
    return spelled("\n\n".join(parts))

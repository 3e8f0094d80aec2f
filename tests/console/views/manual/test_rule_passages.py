"""Every rule that the program can cite leads to the manual's words about it."""

import ast
import re
import shutil
import tomllib
from pathlib import Path

import pytest

from console.views.manual import pages
from console.views.manual.citations import RULES, find_citations, lineage
from console.views.manual.rule_page import markdown, spelled
from console.views.manual.rule_passages import Manual, manual
from emulator.files.loading import load
from emulator.market.market import Market
from emulator.model.errors import InputError

ROOT = Path(__file__).parents[4]
ANY_NUMBER = r"(?:[4-8]\d\d|19\d\d)A?(?:\.\d\d)?(?:\(\w+\))*"

# By number: words that the first passage must have. They were chosen from what the code does where it cites the number.
ABOUT = {
    "412": "each counts on its own", "413(a)": "Conversion", "413(a)(7)": "delta-neutral",
    "701(a)(1)": "orders a rotation during the day", "701(b)": "Rapid opening", "701(b)(1)": "`underlying_market`",
    "701(b)(2)": "without its underlying", "701(b)(2)(i)": "The PMM asks", "701(b)(2)(i)(A)": "Auto-open",
    "701(b)(2)(i)(B)": "a PMM quote is present", "701(b)(2)(ii)": "`rapid_delay`",
    "701(b)(2)(ii)(A)": "Some market maker quotes", "701(b)(2)(ii)(B)": "They may lock",
    "701(b)(2)(ii)(C)": "`multi_listed`", "701(b)(2)(ii)(D)": "`rapid_margin`", "701(b)(2)(iv)": "`market_orders`",
    "701(b)(3)": "during a delay", "701(c)": "after the close", "701.01": "becomes a limit at the lowest increment",
    "701.01(a)": "`away_cross`", "701.01(b)": "The tighter of", "701.01(b)(i)": "`no_offer`",
    "701.01(b)(iii)": "the most contracts", "701.01(b)(iii)(A)": "market orders fill first",
    "701.01(b)(iii)(C)": "random order",
    "701.01(b)(iv)": "withheld", "701.01(c)": "The other price", "701.01(c)(iii)": "are *withheld*",
    "701.01(d)": "two steps wider", "701.01(d)(iii)": "goes to the PMM", "701.01(e)": "| 4 | None",
    "701.01(f)": "publishes its best bid", "702": "Halt", "703": "Halt", "703A": "Limit up",
    "710": "off its increment", "713": "The PMM's quote", "714": "`price_check`", "714(a)": "only up to the away offer",
    "715": "All-or-none", "715(k)": "`legging_orders`", "715(l)": "expires at the close", "715(r)": "corporate action",
    "716": "one auction at a time", "716(c)": "`block`", "716(d)": "`facilitation`", "716(e)": "`solicitation`",
    "716.08": "complex orders at a net price", "722": "cannot be all-or-none", "722(a)": "2 to 8 different series",
    "722(b)(3)(i)": "`complex_priority`", "722(b)(3)(ii)": "`legging_max_legs`", "722.04": "`complex`",
    "720": "within 20 minutes",
    "723": "Price improvement", "802": "appointed CMMs", "802(c)": "change its appointments",
    "802(c)(3)": "Leaving a class", "803(b)(4)": "maximum spread",
    "803(c)": "`pmm_handling`", "803.02": "Any member may respond",
    "803.02(d)": "Handed to the PMM", "803.02(e)": "`firm`", "803.02(f)": "conduct warning", "803.03": "back-up PMM",
    "804": "`self_trade_prevention`", "804(g)": "Contracts traded", "810(f)": "affiliate", "810(f)(1)(A)": "affiliate",
    "811": "directed orders", "811(b)": "elects, for the day", "811(c)(3)": "price improvement or release",
    "811(c)(3)(i)": "Worsening", "811(d)": "**guaranteed**", "811(e)": "exposed like any order",
    "811(e)(1)": "market maker last", "811(e)(1)(i)": "broadcast for one second",
    "811(e)(1)(ii)": "at least the guarantee", "811(e)(1)(iii)": "Further prices",
    "811(e)(2)(i)": "Not marketable; a guarantee", "811(e)(2)(ii)": "one-second bar", "811(e)(3)": "the PMM last",
    "1901": "Routing takes",
}  # fmt: skip


def cited_in_source():
    """A string that is a number and nothing else, in the emulator; and a citation in any string but a docstring."""
    for path in (*(ROOT / "emulator").rglob("*.py"), *(ROOT / "console").rglob("*.py")):
        source = path.read_text("utf-8")
        if "rulebook" in path.parts or not re.search(rf"""["(\[ ]{ANY_NUMBER}["),\]]""", source):
            continue
        nodes = list(ast.walk(ast.parse(source)))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        samples = {node.value for node in nodes if isinstance(node, ast.keyword) and node.arg == "sample"}
        for node in set(nodes) - docstrings - samples:
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                if re.fullmatch(ANY_NUMBER, node.value) and "emulator" in path.relative_to(ROOT).parts:
                    yield node.value
                yield from (each.number for each in find_citations(node.value))


def cited_in_drills():
    for path in (ROOT / "resources").rglob("*.toml"):
        yield from (each.number for each in find_citations(path.read_text("utf-8")))


def cited_by_events():
    for path in (ROOT / "tests" / "cases").glob("*.toml"):
        scenario = load(path)[0]
        yield from (event.rule for event in Market(scenario).advance_to(scenario.until) if event.rule)


def test_every_number_that_can_be_cited_has_a_passage_of_its_own_and_a_standing():
    cited = {*cited_in_source(), *cited_by_events()}
    assert cited >= {"703A", "701(b)(2)(ii)(D)", "811(e)(1)(iii)", "413(a)(7)"}
    assert sorted(cited - set(manual().passages)) == []
    assert sorted(cited - set(ABOUT)) == []
    for number in {*cited, *cited_in_drills()}:
        assert manual().explain(number).paragraphs and manual().explain(number).passages, number
        assert [each.number for each in find_citations(f"It happened. [{number}]")] == [number]


def test_each_passage_is_about_its_rule():
    assert [number for number, words in ABOUT.items() if words not in manual().explain(number).passages[0].text] == []


@pytest.mark.parametrize(
    ("number", "words"),
    [("804(g)", "speed bump"), ("804(g)", "must **exceed**"), ("722", "`complex_price_check`"), ("804", "Obligations")],
)
def test_a_number_that_is_cited_for_several_things_explains_them_all(number, words):
    assert words in markdown(manual().explain(number))


def test_every_number_in_the_manual_has_a_page_without_stray_marks():
    assert {lineage(number)[-1] for number in manual().numbers()} == set(RULES)
    for number in manual().numbers():
        rule = manual().explain(number)
        assert rule.paragraphs and rule.passages, number
        assert not re.search(r"<!--|\]\(|\[[FPR]\b", markdown(rule)), number


def test_the_most_specific_comes_first_and_the_proposal_is_called_one():
    page = markdown(manual().explain("701(b)(2)(ii)(C)"))
    order = ["needs an away price", "a proposal", "`multi_listed`", "In full", "Some market maker quotes"]
    assert sorted(order, key=page.index) == order
    assert "Standing: [filing]; one series is enough [our reading]." in page


def test_an_unlisted_paragraph_falls_back_on_the_one_around_it():
    assert lineage("701.01(b)(ix)") == ["701.01(b)(ix)", "701.01(b)", "701.01", "701"]
    assert manual().explain("811(d)(9)")[1:] == manual().explain("811(d)")[1:]
    assert "says nothing" in markdown(manual().explain("999"))
    assert spelled("[F; the tests are R] [P, R]") == "[filing; the tests are our reading] [published, our reading]"


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("Rejected. [710]", ["710"]),
        ("Who routes (803.02, 1901).", ["803.02", "1901"]),
        ("Compulsory (804(g)), as in Rule 722.04.", ["804(g)", "722.04"]),
        ("See 701.01(b)(iii)(A).", ["701.01(b)(iii)(A)"]),
        ("Buys 715 at 722.04, leaving (1,713) or (713.50), 710 C", []),
        ("[7100] (-412) ($803.02) order-811(d)", []),
    ],
)
def test_sizes_and_prices_are_not_rules(text, numbers):
    assert [each.number for each in find_citations(text)] == numbers


def test_the_wheel_and_the_bundle_carry_the_pages_to_where_they_are_read(tmp_path, monkeypatch):
    build = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]["targets"]["wheel"]
    in_wheel = {ROOT / source: Path(place) for source, place in build["force-include"].items()}
    recipe = ast.parse((ROOT / "packaging" / "openbell.spec").read_text("utf-8"))
    (datas,) = (node.value for node in ast.walk(recipe) if isinstance(node, ast.keyword) and node.arg == "datas")
    in_bundle = {Path(source): Path(folder) for source, folder in eval(ast.unparse(datas), {"ROOT": ROOT})}
    expected = manual().passages
    monkeypatch.setattr(pages, "__file__", str(tmp_path / "console" / "views" / "manual" / "pages.py"))
    monkeypatch.setattr("emulator.files.resources.__file__", str(tmp_path / "emulator" / "files" / "resources.py"))
    with pytest.raises(InputError, match=r"rules/README\.md cannot be read"):
        Manual()
    for source in (ROOT / "docs" / "guide", ROOT / "docs" / "reference"):
        assert in_wheel[source] == in_bundle[source]
        shutil.copytree(source, tmp_path / in_wheel[source])
    assert Manual().passages == expected

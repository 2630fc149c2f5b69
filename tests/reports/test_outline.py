import random
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_samples import name, number, record_of

from lqproof.reports import document as doc
from lqproof.reports.graph import WIDTH, Node, draw_sheets
from lqproof.reports.maths.unicode_math import text_to_unicode
from lqproof.reports.outline import build_document
from lqproof.reports.record import Side, Value, Witness, parse_record
from lqproof.reports.witness import witness_blocks


def blocks_of(record, kind):
    return [
        block for block in doc.walk(build_document(parse_record(record)).blocks) if isinstance(block, kind)
    ]


def claim(id, verdict="proved", **keys):
    return {"id": id, "verdict": verdict, **keys}


def test_findings_come_most_serious_first_and_leave_out_what_holds():
    record = record_of(
        claim("fine"),
        claim("tested", "tested"),
        claim("minor", "refuted"),
        claim("remark", seriousness=1, finding="Holds, but not as printed."),
        claim("grave", "not-reproduced", seriousness=5),
    )
    (findings,) = blocks_of(record, doc.Findings)
    assert [lead[2].anchor for lead, _ in findings.items] == ["grave", "remark", "minor", "tested"]


def test_helper_lemmas_are_not_counted(record):
    (tally,) = blocks_of(record, doc.Tally)
    assert dict(tally.counts)["proved"] == 2 and len(blocks_of(record, doc.Entry)) == 7 + 1 + 1


@pytest.mark.parametrize("passed", [True, False])
def test_a_failed_cross_check_is_said_before_the_first_section(passed):
    record = record_of(claim("a", checks=[{"name": "Monte Carlo", "passed": passed}]))
    opening = [b for b in build_document(parse_record(record)).blocks if isinstance(b, doc.Paragraph)]
    assert ("cross-check failed" in str(opening)) is not passed


def on_paper(blocks):
    displays = (b for b in doc.walk(doc.on_paper(blocks)) if isinstance(b, doc.Display))
    return [text_to_unicode((display.formula,)) for display in displays]


def test_a_shared_definition_stands_once_and_another_meaning_is_said_in_place():
    usual, other = ([":=", name("K"), number(value)] for value in (1, 2))
    record = record_of(
        claim("a", definitions=[usual]),
        claim("names_it", definitions=[usual], statement=name("K")),
        claim("redefines_it", definitions=[other]),
        claim("leaves_it_free", declarations=[["in", name("K")]]),
    )
    section = next(section for section in blocks_of(record, doc.Section) if section.filtered)
    assert on_paper(b for b in section.blocks if not isinstance(b, doc.Entry)) == ["K ≔ 1"]
    entries = blocks_of(record, doc.Entry)
    assert [on_paper(entry.blocks) for entry in entries] == [[], ["K", "K ≔ 1"], ["K ≔ 2"], []]
    assert "Symbols" in [block.label for block in entries[3].blocks]


def test_steps_chain_only_where_the_left_side_is_the_same():
    a, b, c = map(name, "abc")
    facts = ["==", a, b], ["==", a, c], ["==", a, c], ["==", b, c], ["<=", b, a]
    record = record_of(claim("x", steps=[{"rule": str(i), "formula": f} for i, f in enumerate(facts)]))
    (steps,) = blocks_of(record, doc.Steps)
    lines = [(step.rule, text_to_unicode((step.formula,)).strip()) for step in steps.steps]
    assert lines == [("0", "a = b"), ("1, 2", "= c"), ("3", "b = c"), ("4", "b ≤ a")]


def arrows(record):
    (graph,) = blocks_of(record, doc.Graph)
    return {(a.start.anchor, a.end.anchor, a.repair) for sheet in graph.sheets for a in sheet.arrows}


def test_the_graph_follows_the_proofs_through_helper_lemmas():
    claims = claim("a"), claim("b", lemmas=["helper"]), claim("c", lemmas=["a", "b", "absent"])
    record = record_of(*claims, claim("d", "refuted", repair="c"), lemmas=[claim("helper", lemmas=["a"])])
    assert arrows(record) == {("a", "b", False), ("b", "c", False), ("d", "c", True)}


def test_claims_of_one_name_in_two_files_keep_their_own_anchors_and_lemmas():
    claims = [c for file in "xy" for c in (claim("a", group=file), claim("b", group=file, lemmas=["a"]))]
    anchors = [entry.anchor for entry in blocks_of(record_of(*claims), doc.Entry)]
    assert len(set(anchors)) == 4
    assert arrows(record_of(*claims)) == {(*anchors[:2], False), (*anchors[2:], False)}


@given(st.integers(1, 40), st.integers(0, 60), st.integers())
def test_any_graph_is_drawn_downwards_with_no_overlap(count, edge_count, seed):
    rng = random.Random(seed)
    nodes = [Node("n" * rng.randrange(1, 50), str(i), "proved") for i in range(count)]
    edges = [(rng.randrange(count), rng.randrange(count)) for _ in range(edge_count)]
    sheets = draw_sheets(nodes, edges, [])
    assert sorted(int(box.node.anchor) for sheet in sheets for box in sheet.boxes) == list(range(count))
    for sheet in sheets:
        for a, b in combinations(sheet.boxes, 2):
            assert a.y != b.y or abs(a.x - b.x) >= (a.node.width + b.node.width) / 2
        for arrow in sheet.arrows:
            assert (int(arrow.start.anchor), int(arrow.end.anchor)) in edges
            assert arrow.points[0][1] < arrow.points[-1][1]
            passed = [(x, box) for x, y in arrow.points[1:-1] for box in sheet.boxes if box.y == y]
            assert all(abs(x - box.x) > box.node.width / 2 for x, box in passed)
        assert sheet.size[0] < 1.5 * WIDTH


def shown(witness):
    displays = (b for b in doc.walk(witness_blocks(witness)) if isinstance(b, doc.Display))
    return [text_to_unicode((display.formula,)).strip() for display in displays]


def test_a_long_fraction_is_rounded_and_says_so():
    values = Value("a", (("121/48",),)), Value("b", (("1" + "0" * 5000 + "/3",),))
    assert shown(Witness(values=values)) == ["a = 121/48, b ≈ 3.33333 × 10⁴⁹⁹⁹"]


@pytest.mark.parametrize("other", ["1", f"{10**30 + 1}/{10**30}"])
def test_sides_that_differ_by_very_little_are_seen_to_differ(other):
    close = f"{10**24 + 1}/{10**24}"
    left, _ = shown(Witness(sides=(Side(((close,),)), Side(((other,),)))))
    assert "1.000000000000000000000001" in left or close in left

import re
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from report_samples import name, number, random_formula

from lqproof.reports import ReportError
from lqproof.reports.maths import latex, plain, plain_text
from lqproof.reports.maths.boxes import Break, Space, width
from lqproof.reports.maths.distinct import keep_names_distinct
from lqproof.reports.maths.layout import lay_out
from lqproof.reports.maths.lines import pack, set_lines
from lqproof.reports.maths.mathml import to_mathml
from lqproof.reports.maths.tex import to_tex
from lqproof.reports.maths.tree import parse_formula

A, B, C, k = map(name, "ABCk")


def tight(formula):
    return re.sub(r"\\[,;]| ", "", latex(formula))


@pytest.mark.parametrize(
    ("formula", "tex"),
    [
        (name("A_cl", ["add", k, number(1)]), r"A_{\mathrm{cl},k+1}"),
        (name("K1", k), "K_{1,k}"),
        (name("Q1N"), "Q_{1,N}"),
        (name("sigma0"), r"\sigma_{0}"),
        (name("σ₀"), r"\sigma_{0}"),
        (name("Sigma"), r"\Sigma"),
        (name("du2", k), r"\Deltau_{2,k}"),
        (name("delta"), r"\delta"),
        (name("dt"), r"\mathit{dt}"),
        (name("xhat"), r"\hat{x}"),
        (name("L_tilde", k), r"\tilde{L}_{k}"),
        (["transpose", name("K_star")], r"(K^{*})^{\top}"),
        (["transpose", name("B2")], r"B_{2}^{\top}"),
        (["inv", ["transpose", A]], r"(A^{\top})^{-1}"),
        (["transpose", ["mul", A, B]], r"(AB)^{\top}"),
        (["add", A, ["neg", ["add", B, C]]], "A-(B+C)"),
        (["add", A, ["mul", number(-2), B]], "A-2B"),
        (["mul", A, ["group", ["mul", B, C]]], "A(BC)"),
        (["mul", number(2), number(3)], r"2\cdot3"),
        (["mul", ["sum", A, name("j"), k], B], r"\Biggl(\sum_{j=0}^{k}A\Biggr)B"),
        (["product", A, name("j"), k], r"\prod_{j=k}^{0}A"),
        (["mul", ["diff", A, B], C], r"(\nabla_{B}A)C"),
        (["power", ["norm", A], number(2)], r"\lVertA\rVert_{2}^{2}"),
        ([">>=", A, number(0)], r"A\succeq0"),
        (number("2.5e-07"), r"2.5\times10^{-7}"),
    ],
)
def test_typography(formula, tex):
    assert tight(formula) == tex


def test_unicode():
    assert plain(["==", name("Sigma", k), ["frac", ["transpose", A], ["add", B, C]]]) == "Σₖ = Aᵀ/(B + C)"
    assert plain_text(["at ", name("sigma0"), "."]) == "at σ₀."


def test_names_that_would_look_alike_stay_apart():
    formulas = (name("x0"), name("x", number(0)), name("B2"), name("B_2"), name("sigma0"))
    set_apart = [to_tex(lay_out(f)) for f in keep_names_distinct(tuple(map(parse_formula, formulas)))]
    assert len(set(set_apart)) == 5
    assert set_apart[1:3] == ["x_{0}", "B_{2}"] and set_apart[4] == r"\sigma_{0}"


VALUES = {"a": Fraction(3, 7), "b": Fraction(-5, 2), "c": Fraction(11, 3)}
scalars = st.recursive(
    st.sampled_from([*map(name, VALUES), *map(number, ("2", "-3", "1/2", "-2/3", "0.5", "3e-2", "1e2"))]),
    lambda parts: st.one_of(
        st.tuples(st.sampled_from(("add", "mul", "frac")), parts, parts),
        st.tuples(st.sampled_from(("add", "mul")), parts, parts, parts),
        st.tuples(st.sampled_from(("neg", "inv", "group")), parts),
        st.tuples(st.just("power"), parts, st.just(number(2))),
    ),
    max_leaves=12,
)


def value_of_tree(formula):
    op, *args = formula
    if op in ("name", "number"):
        return VALUES[args[0]] if op == "name" else Fraction(args[0])
    x, y, z = (*map(value_of_tree, args), *[Fraction(op == "mul")] * 2)[:3]
    rules = {"add": lambda: x + y + z, "mul": lambda: x * y * z, "frac": lambda: x / y, "neg": lambda: -x}
    return {**rules, "inv": lambda: 1 / x, "group": lambda: x, "power": lambda: x**y}[op]()


def as_read(element):
    """The Python that a reader would take from MathML; juxtaposition is left as a space."""
    parts = list(map(as_read, element))
    if element.tag == "mfrac":
        return "(({})/({}))".format(*parts)
    if element.tag == "msup":
        return "{}**({})".format(*parts)
    if element.tag == "mn":
        return f"F('{element.text}')"
    return (element.text or " ".join(filter(None, parts))).translate(str.maketrans("−⋅×", "-**"))


@settings(max_examples=300)
@given(scalars, st.sampled_from((3, 1000)))
def test_what_is_printed_has_the_value_of_the_tree(formula, limit):
    try:
        expected = value_of_tree(formula)
    except ZeroDivisionError:
        expected = assume(False)
    lines = set_lines(parse_formula(formula), limit)
    source = as_read(ElementTree.fromstring(f"<math>{''.join(map(to_mathml, lines))}</math>"))
    assert not re.search(r"[0-9]'\) F\(", source), "two numbers side by side read as one"
    assert eval(re.sub(r"(?<=[abc)]) (?=[abcF(])", "*", source), {"F": Fraction, **VALUES}) == expected


@given(st.randoms(use_true_random=False))
def test_lines_hold_the_whole_formula_and_fit(rng):
    formula = parse_formula(random_formula(rng, 3))

    def solid(row):
        return [box for box in row if not isinstance(box, Break | Space)]

    lines = set_lines(formula, 30)
    assert [box for line in lines for box in solid(line)] == solid(lay_out(formula, 29))
    assert all(width(line) <= 30 or not any(isinstance(box, Break) for box in line) for line in lines)


def test_a_line_ends_before_a_relation_rather_than_inside_brackets():
    side = ["trace", ["add", *[["mul", A, B]] * 4]]
    first, second = map(to_tex, set_lines(parse_formula(["==", side, side]), 24))
    assert second == "= " + first


def test_a_wide_entry_of_a_block_is_named_and_then_given():
    wide = ["add", *[["mul", A, B]] * 12]
    tex = to_tex(lay_out(parse_formula(["block", ["row", wide, C], ["row", C, wide]]), 30))
    assert tex.count(r"\mathcal{X}_{1}") == 3 and tex.count(r"A\,B") == 12 and "where" in tex


def test_short_formulas_share_a_line_in_their_order():
    short, long = parse_formula(["<", A, B]), parse_formula(["add", *[A] * 30])
    first, second, third = pack([short, short, long, short])
    assert (first.args, second, third) == ((short, short), long, short)


def test_a_sum_nested_a_thousand_deep_is_flat():
    formula = A
    for _ in range(1000):
        formula = ["add", formula, B]
    assert plain(formula) == "A" + " + B" * 1000


@pytest.mark.parametrize(
    "bad", [r"\alpha", [], ["tex", "x"], ["name"], ["number", 1], ["frac", A], ["block", A]]
)
def test_what_is_no_formula_is_refused(bad):
    with pytest.raises(ReportError):
        latex(bad)

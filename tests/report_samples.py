"""Records that strain a report: hostile text in every key, and formulas that do not fit a line."""

import random

HOSTILE = (
    '<script>alert(1)</script> \\input{secret} #read("secret") $x$ a_b 5% "q" `t` & ^ ~ {{7*7}} | '
    "[l](u) *s* ]]> --> \\end{verbatim} // @ref"
)


def name(text, *indices):
    return ["name", text, *indices]


def number(value):
    return ["number", str(value)]


def record_of(*claims, **keys):
    return {"format": "lqproof.results/1", "claims": list(claims), **keys}


def hostile_record(text=HOSTILE):
    """`text` in every place where a record holds a string."""
    formula = ["==", name(text, name("k")), ["text", text], number(text)]
    prose, steps = [text, " ", formula], [{"rule": text, "note": text, "formula": formula}]
    table = {"id": text, "title": text, "caption": prose, "columns": [text], "rows": [[text]]}
    series = {"label": text, "x": [0, 1], "y": [0, 1]}
    panel = {"title": text, "x_label": text, "y_label": text, "series": [series]}
    witness = {
        **dict.fromkeys(("note", "arithmetic", "numpy", "matlab"), text),
        "dimensions": {text: 2},
        "values": [{"name": text, "value": [[text]]}],
        "sides": [{"label": text, "formula": formula, "value": [["1"]]}],
    }
    claim = {
        **dict.fromkeys(("id", "title", "group", "place", "text", "certificate", "repair", "reason"), text),
        **{key: [formula] for key in ("declarations", "definitions", "hypotheses")},
        **{"verdict": "refuted", "statement": formula, "finding": prose, "steps": steps, "witness": witness},
        **{"lemmas": [text], "rules": {text: 1}, "figures": [text], "tables": [table]},
        "suggestion": {"text": text, "formula": formula, "source": text},
        "checks": [{"name": text, "passed": False, "detail": text}],
        "comparisons": [dict.fromkeys(("quantity", "published", "computed"), text)],
    }
    return record_of(
        claim,
        {"id": text + "2", "verdict": "open", "source": text, "lemmas": [text]},
        title=text,
        subject=prose,
        notes=[text],
        tables=[table],
        groups=[{"id": text, "title": text, "text": text}],
        derivations=[{"id": text, "results": [{"formula": formula, "steps": steps, "certificate": text}]}],
        figures=[{"id": text, "title": text, "caption": text, "headline": True, "panels": [panel]}],
        reproduce={"command": text, "precision": text, "versions": {text: text}},
    )


def random_formula(rng, depth):
    if depth == 0:
        names = ("A_cl", "W", "M", "Sigma", "Q1N", "du2", "xhat", "innovation", "ρ", "é", "矩阵")
        indices = [["add", name("k"), number(1)]] * rng.randrange(2)
        numbers = ("2", "-1/3", "0.25", "1e-24", "[1.5 +/- 2e-9]")
        return name(rng.choice(names), *indices) if rng.random() < 0.8 else number(rng.choice(numbers))

    def parts(count):
        return [random_formula(rng, rng.randrange(max(depth - 2, 0), depth)) for _ in range(count)]

    unary = ("neg", "transpose", "inv", "pinv", "trace", "norm", "abs", "sqrt", "expect", "group")
    return rng.choice(
        [
            lambda: ["add", *parts(3)],
            lambda: ["mul", *parts(3)],
            lambda: ["frac", *parts(2)],
            lambda: [rng.choice(unary), *parts(1)],
            lambda: [rng.choice(unary), *parts(1)],
            lambda: ["power", *parts(1), ["mul", number(2), name("k")]],
            lambda: ["diff", *parts(1), name("X")],
            lambda: [rng.choice(("sum", "product")), *parts(1), name("j"), name("k")],
            lambda: ["block", ["row", *parts(2)], ["row", *parts(rng.choice((1, 2)))]],
        ]
    )()


def wide_record(seed=0, count=12):
    """Long sums, deep nests, wide matrices, long numbers and long names, and `count` random formulas."""
    rng = random.Random(seed)
    long_sum = [
        "add",
        *(["mul", name("W", number(i)), name("M"), ["transpose", name("W")]] for i in range(40)),
    ]
    tower = name("x")
    for _ in range(40):
        tower = ["frac", number(1), ["add", number(1), ["sqrt", tower]]]
    formulas = [
        ["expect", ["inv", long_sum]],
        ["frac", long_sum, ["sqrt", long_sum]],
        ["block", ["row", long_sum, name("B")], ["row", name("C"), long_sum]],
        ["mul", *[name("M")] * 80],
        ["add", number("1." + "0123456789" * 12), name("a_very_long_name_" * 6)],
        tower,
        *([">>=", random_formula(rng, 4), random_formula(rng, 3)] for _ in range(count)),
    ]
    matrix = [
        [f"{rng.randrange(-999, 999)}/{rng.randrange(1, 10**j + 1)}" for j in range(14)] for _ in range(14)
    ]
    witness = {"values": [{"name": "A", "value": matrix}], "numpy": "A = [" + "1," * 400 + "]"}
    claims = (
        {"id": f"c{i}", "verdict": "tested", "statement": f, "steps": [{"rule": "ring", "formula": f}]}
        for i, f in enumerate(formulas)
    )
    return record_of(*claims, {"id": "W" * 150, "verdict": "refuted", "witness": witness})

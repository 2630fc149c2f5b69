import copy
import json
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lqproof.reports import ReportError, render
from lqproof.reports import record as schema
from lqproof.reports.record import load_record, parse_record

ROOT = Path(__file__).parents[2]
STORED = json.loads(Path(__file__).with_name("results-1.json").read_text())


def changed(record, path, value):
    record = parent = copy.deepcopy(record)
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    return record


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["format"], "lqproof.results/2", "newer format lqproof.results/2.*Upgrade"),
        (["format"], "lqproof.certificate/1", "not a results record"),
        (["format"], None, 'no "format"'),
        (["claims"], None, "claims is missing"),
        (["claims"], {}, "claims should be a list"),
        (["claims", 1, "verdict"], "true", r"claims\[1\].verdict should be one of proved"),
        (["claims", 1, "id"], 7, r"claims\[1\].id should be a string"),
        (["claims", 0, "statement"], r"\input{x}", r"claims\[0\].statement should be a formula"),
        (["claims", 2, "witness", "values", 1, "value", 0], ["1"], r"witness.values\[1\]: .* same length"),
        (["tables", 0, "rows", 0], ["1"], r"tables\[0\]: .* one cell for each"),
        (["figures", 0, "panels", 0, "series", 0, "y"], [1], r"series\[0\]: .* same length"),
        (["figures", 0, "panels", 0, "series", 0, "y", 0], float("nan"), "finite number"),
    ],
)
def test_damage_is_named(path, value, message):
    with pytest.raises(ReportError, match=message):
        parse_record(changed(STORED, path, value))


def test_keys_from_later_versions_of_this_format_are_passed_over():
    assert parse_record(changed(STORED, ["claims", 0, "added_later"], {"a": 1})) == parse_record(STORED)


def paths(data, path=()):
    items = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
    for key, value in items:
        yield (*path, key)
        yield from paths(value, (*path, key))


BARE = {**STORED, "figures": []}
JUNK = [
    None,
    "",
    " ",
    "x",
    -1,
    10**400,
    0.5,
    True,
    [],
    [[]],
    [""],
    {},
    [{}],
    ["name", ""],
    ["text", ""],
    ["row", ["number", ""]],
]


@settings(max_examples=200)
@given(st.sampled_from(list(paths(BARE))), st.sampled_from(JUNK))
def test_any_damage_renders_or_is_refused(path, junk):
    try:
        files = render(changed(BARE, path, junk), ["html", "md"])
    except ReportError as error:
        assert path[0] in str(error)
    else:
        assert files["index.html"].endswith(b"</html>\n")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_a_record_reads_in_every_unicode_encoding(tmp_path, encoding):
    data = {**STORED, "title": "ρ ≤ 1"}
    path = tmp_path / "results.json"
    path.write_text(json.dumps(data, ensure_ascii=False, indent=1), encoding, newline="\r\n")
    assert load_record(path) == data


@pytest.mark.parametrize(
    ("content", "message"),
    [(b'{"format": "lq', "line 1, column 12"), (b"", "line 1"), (b"[" * 10**5, "nest"), (b'"\xe9"', "UTF-8")],
    ids=["cut short", "empty", "deep", "code page"],
)
def test_a_file_that_is_not_json_is_refused(tmp_path, content, message):
    (tmp_path / "results.json").write_bytes(content)
    with pytest.raises(ReportError, match=message):
        load_record(tmp_path / "results.json")


def test_the_manual_names_every_key():
    manual = (ROOT / "docs" / "formats.md").read_text("utf-8")
    kinds = [
        kind for kind in vars(schema).values() if is_dataclass(kind) and kind.__module__ == schema.__name__
    ]
    assert len(kinds) > 10
    assert [field.name for kind in kinds for field in fields(kind) if f"`{field.name}`" not in manual] == []

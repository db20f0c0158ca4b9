"""Reading and checking batches."""

import json

import jsonschema
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.batches import FIELD
from yure.batch.describing import field_help
from yure.batch.parsing import parse_batch
from yure.batch.problems import InvalidBatch
from yure.batch.schema import batch_schema
from yure.batch.text import load_batch
from yure.kinds.core.registry import get_kind, kind_names
from yure_cli.batch_files import with_file_ids

CLEAN = """\
name: 橋の検討
steps:
  records:
    kind: import
    files: [file_1]
    stations: {"010": {ground_class: 2}}
  matched:
    kind: spectrum_match
    records: {from: "@records", station: "010", event: "2021-02-13"}
    target: {code: eurocode8, ag_g: 0.25, ground_type: B}
"""
HV = {"kind": "hv", "records": "rec_1"}


@pytest.fixture(scope="module")
def schema():
    return jsonschema.Draft202012Validator(batch_schema())


def understood(content):
    batch = parse_batch(load_batch(content))
    return batch.name, {name: step.case({}).model_dump() for name, step in batch.steps.items()}


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp932")),
        CLEAN.replace("\n", " \t\r\n").encode(),
        CLEAN.replace("  ", "\u3000").encode(),
        CLEAN.replace('"', "").encode(),  # a bare @name, a code with a leading zero, a date
        CLEAN.replace('"@records"', "“@records”").encode(),
        CLEAN.replace("0.25", "０．２５").encode(),
        CLEAN.replace("0.25", "2.5D-1").encode(),
        CLEAN.replace("0.25", "25e-2").encode(),
        CLEAN.replace("class: 2", "class: ２").encode(),
        CLEAN.replace("steps", "Steps").replace("kind: import", "KIND: Import").replace("@r", "@R").encode(),
        CLEAN.replace("target", "Target")
        .replace("ag_g", "AG_G")
        .replace(": B", ": b")
        .replace("euro", "Euro")
        .encode(),
        CLEAN.replace("from", "From").replace("records: {", "Records: {").encode(),
        json.dumps(load_batch(CLEAN.encode()), indent="\t").encode(),
    ],
)
def test_a_batch_as_people_save_it_is_the_clean_one(content):
    assert understood(content) == understood(CLEAN.encode())


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "empty"),
        ("steps:\n  a: {kind: hv}\n  a: {kind: hv}", "Line 3: 'a' is given twice"),
        ('{"steps": {}, "steps": {}}', "given twice"),
        ("steps:\n\ta: 1", "spaces, not tabs"),
        ("steps:\n  a:\n    kind:hv\n    records: {}", "Line 4: .*space after each colon"),
        ("name: Study: bridge", "Line 1: .*colon needs quotes"),
        ("steps:\n  a:\n    kind: hv\n   records: {}", "Line 4: .*Check the indentation"),
        ("steps:\n  a: {kind: hv, records: {}\n  b: {kind: hv}", "opens on line 2"),
        ("steps: {a: {files: [*.NS]}}", "starts with . needs quotes"),
        ('steps: {a: {files: "C:\\Users"}}', "write a path with /"),
        ("steps:\n  - kind: hv", "names, not dashes"),
        ("steps:\n  a:\n  kind: hv", "steps.a: .*indented further"),
        ("name: 2024.10", "Quote a number"),
        ("a: &a [*a]", "nested too deeply"),
        ("[" * 5000, "nested too deeply"),
        ("a: !!binary aGk=", "bytes"),
        (CLEAN.replace("ag_g: 0.25", "ag_g: '0,25'"), "ag_g: .*'0,25'"),
        (CLEAN.replace("ag_g: 0.25", "ag_g: 0,25"), "decimal comma"),
        ("steps: {a: {kind: measures, records: rec_1,\n periods_s: [1,5, 2,5]}}", "line 2 has 1,5"),
    ],
)
def test_what_cannot_be_read_is_named(text, cause):
    with pytest.raises(InvalidBatch, match=cause):
        understood(text.encode())


@pytest.mark.parametrize(
    "steps, cause",
    [
        ({"a": {"kind": "multipont"}}, "steps.a.kind: .* Did you mean 'multipoint'"),
        ({"a": FIELD | {"sead": 1}}, "steps.a.sead: There is no such field. Did you mean 'seed'"),
        ({"a": FIELD | {"rms_gal": float("nan")}}, "steps.a.rms_gal: .*finite"),
        ({"a": FIELD | {"rms_gal": True}}, "steps.a.rms_gal: .*not true"),
        ({"a": FIELD | {"realisations": 0}}, "steps.a.realisations: .*not 0"),
        ({"a": FIELD | {"sweep": {"seed": [1, -1]}}}, "steps.a.sweep.seed: .*not -1"),
        ({"a": FIELD | {"seed": 1, "sweep": {"seed": [2]}}}, "both given and swept"),
        ({"a": FIELD | {"seed": [1, 2]}}, "steps.a.seed: .*under `sweep`"),
        ({"a": FIELD | {"rms_gal": "50 gal"}}, "a valid number, not '50 gal'"),
        ({"a": FIELD | {"supports": ["A"]}}, "supports.0: Input should be a mapping"),
        ({"a": {"kind": "phase_synthesis", "distance": 1}}, r"mean 'distance_km' or 'fault_distance_km'\?"),
        ({"a": HV | {"records": "downloads/"}}, "read by a step of kind import"),
        ({"a": {"kind": "hv"}}, "steps.a.records: This is required"),
        ({"a": HV | {"records": {"staton": "X"}}}, "steps.a.records.staton: .*'station'"),
        ({"a": HV | {"records": "@b"}}, "There is no step 'b'"),
        ({"a": HV | {"records": "field"}, "field": FIELD}, "Did you mean '@field'"),
        ({"a": HV, "b": HV | {"records": "@a"}}, "makes no records"),
        (
            {
                "a": {
                    "kind": "process",
                    "records": "@a",
                    "operations": get_kind("process").example["operations"],
                }
            },
            "a needs a",
        ),
        ({"a": {"kind": "import", "files": ["some/path"]}}, "opens no paths"),
        ({"../a": HV}, "A step's name"),
        ({"a": HV, "A": HV}, "letter case"),
    ],
)
def test_an_invalid_batch_names_its_field_and_its_fault(steps, cause):
    with pytest.raises(InvalidBatch, match=cause):
        parse_batch({"steps": steps})


def test_a_sweep_reaches_inside_a_parameter():
    match = {"kind": "spectrum_match", "records": "rec_1", "target": {"code": "jra2017", "level": 1}}
    step = parse_batch({"steps": {"a": match | {"sweep": {"target.ground_class": [1, 3]}}}}).steps["a"]
    assert [step.case(values).target.ground_class for values in step.sweep_values()] == [1, 3]


def test_each_query_of_a_sweep_is_a_reference_of_its_own():
    batch = parse_batch({"steps": {"a": {"kind": "hv", "sweep": {"records.min_magnitude": [5, 6]}}}})
    assert [reference.root.min_magnitude for _, reference in batch.references["a"]] == [5, 6]


JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=8)
    | st.sampled_from(["@a", "rec_1"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=2),
    max_leaves=5,
)


@pytest.mark.parametrize("name", kind_names())
@settings(max_examples=25)
@given(data=st.data())
def test_any_value_in_any_field_is_taken_or_refused(name, data):
    kind = get_kind(name)
    fields = st.sampled_from([*kind.parameters.model_fields, "sweep"])
    step = {"kind": name, **kind.example, **data.draw(st.dictionaries(fields, JSON, max_size=2))}
    try:
        assert parse_batch({"steps": {"a": step}}).steps["a"].kind is kind
    except InvalidBatch as error:
        assert error.problems


@given(st.binary(max_size=40), st.integers(0, len(CLEAN)), st.integers(0, 20))
def test_a_damaged_batch_file_is_read_or_refused(insert, at, cut):
    content = CLEAN.encode()
    try:
        assert understood(content[:at] + insert + content[at + cut :])
    except InvalidBatch as error:
        assert error.problems


@pytest.mark.parametrize("name", kind_names())
def test_a_kinds_example_is_valid_and_its_fields_are_described(name, schema):
    kind = get_kind(name)
    parameters = kind.parameters.model_validate(kind.example)
    assert kind.parameters.model_validate_json(parameters.model_dump_json()) == parameters
    schema.validate({"steps": {"a": {"kind": name, **kind.example}}})
    assert [field.name for field in field_help(kind.parameters) if not field.description] == []
    assert {column.split(".")[0] for column in kind.columns} <= kind.item.model_fields.keys()


def test_the_schema_refuses_an_unknown_field(schema):
    assert not schema.is_valid({"steps": {"a": HV | {"sead": 1}}})


def test_files_are_found_as_they_are_written_on_any_system(tmp_path):
    for name in ("Data/a.NS", "Data/deep/b.NS", "Data/.DS_Store", "one/x.csv", "two/x.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        np.savetxt(tmp_path / name, [1])

    def names(*files):
        return with_file_ids({"Steps": {"a": {"Files": list(files)}}}, tmp_path, lambda f: f.name)["Steps"][
            "a"
        ]["Files"]

    assert names("Data") == ["Data/a.NS", "Data/deep/b.NS"]
    assert names("data\\A.ns", "**/b.*", "file_1a") == ["a.NS", "b.NS", "file_1a"]
    assert names("one/x.csv", "two/x.csv") == ["one/x.csv", "two/x.csv"]
    with pytest.raises(InvalidBatch, match="fetches no addresses"):
        names("https://example.org/records.zip")

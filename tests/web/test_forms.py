"""What the forms are made from, and the batch that the guided study writes."""

import json
import re

import pytest

from support.messages import FORMS
from yure.batch.bridge_study import bridge_steps
from yure.batch.parsing import parse_batch
from yure.batch.problems import InvalidBatch
from yure.kinds.core.registry import get_kind, kind_names
from yure.kinds.shared.labels import HEADED, HELP, LABELS, PARTS
from yure.parameters import Parameters
from yure_api.web.form_schema import form_schema

STUDY = {"records": "rec_1", "level": 2, "motion_type": 1, "zone_factor": 1, "apparent_velocity_m_s": 900}
ROCK = {"vs_m_s": 500}


def subclasses(base):
    return [one for inner in base.__subclasses__() for one in (inner, *subclasses(inner))]


def test_layouts_and_labels_name_fields_that_exist():
    """A misspelt name would leave its field in view, or under the wrong label, without a word."""
    keys = set()
    for model in subclasses(Parameters):
        family = (model, *subclasses(model))
        fields = {info.alias or name for one in family for name, info in one.model_fields.items()}
        keys |= fields | {f"{model.__name__}.{name}" for name in fields}
        if layout := vars(model).get("layout"):
            answers = [names for each in layout.questions.values() for names in each.values()]
            governing = [rule[0] for rule in layout.only_with.values()]
            listed = [*answers, *layout.only_with, *governing, *layout.headings, *layout.takes, layout.shown]
            assert set(re.findall(r"(?<![\w.])\w+", " ".join(listed))) <= fields, model
    assert {*LABELS, *HELP, *PARTS, *HEADED} <= keys
    for kind in map(get_kind, kind_names()):
        assert set(kind.prominent) <= kind.parameters.model_fields.keys()


@pytest.mark.parametrize("language", ["en", "ja"])
def test_no_form_speaks_in_the_words_of_a_batch_file(language):
    unseen = ("from", "where")
    for model in FORMS:
        whole = form_schema(model, language)
        for group in (whole, *whole.get("$defs", {}).values()):
            for name, field in group.get("properties", {}).items():
                assert name in unseen or not re.search(r'"@|\{\w+:', field["description"]), name
                words = re.findall(r'"enum": (\[.*?\])', json.dumps(field))
                unnamed = {str(x) for each in words for x in json.loads(each)} - field["choices"].keys()
                assert not [word for word in unnamed if re.search("_|[a-z]{4}", word)], name


def setup_of(response):
    return json.loads(re.search(r'<script type="application/json">(.*?)</script>', response.text)[1])


def test_inputs_go_where_they_are_meant_and_nothing_comes_with_them(site, study):
    http, ids = site.http(), [item["record_id"] for item in study.records[:3]]
    model = study.fit[0]["model_id"]

    def values(kind, *use):
        return setup_of(http.get(f"/new/{kind}", params={"use": use}))["values"]

    assert values("multipoint", *ids) == {"given": {"": ids}}
    assert values("spectrum_match", *ids) == {"records": ids}
    assert values("phase_synthesis", ids[0]) == {"amplitude_from": ids[:1]}
    assert values("phase_synthesis", model) == {"amplitude_model": [model]}
    assert values("predict", model) == {"model": [model]}
    assert all(values(name) == {} for name in kind_names())

    offered = re.findall(r'href="/new/(\w+)\?([^"]*)"', http.get("/new", params={"use": ids}).text)
    assert {query.count("use=") for _, query in offered} == {3}
    assert not {"finite_fault", "phase_synthesis", "predict"} & dict(offered).keys()
    assert http.get("/new/finite_fault", params={"use": ids}).status_code == 422
    assert "one sort" in http.get("/new", params={"use": [ids[0], model]}).text


def faults(check, written):
    with pytest.raises(InvalidBatch) as raised:
        check(written)
    return {".".join(map(str, problem.path)): problem.message for problem in raised.value.problems}


def test_a_bad_number_hides_no_fault_between_other_fields_and_invents_none():
    step = {"kind": "multipoint", **get_kind("multipoint").example}
    found = faults(parse_batch, {"steps": {"x": step | {"seed": "one", "rms_gal": 50}}})
    assert list(found) == ["steps.x.seed", "steps.x"]
    assert "not both" in found["steps.x"]
    assert list(faults(parse_batch, {"steps": {"x": step | {"pga_gal": "300 gal"}}})) == ["steps.x.pga_gal"]


def test_the_study_counts_the_ground_once():
    supports = [{"name": "A1", "ground_class": 3}, {"name": "P1", "east_m": 9, "ground_class": 2}]
    layers = [{"support": "A1", "thickness_m": 5, "vs_m_s": 150, "soil": "sand"}, ROCK]
    steps = bridge_steps(STUDY | {"ground": "classes", "supports": supports})
    assert steps["waves"]["target"]["ground_class"] == 3
    assert [one.get("target", {}).get("ground_class") for one in steps["supports"]["supports"]] == [None, 2]
    both = STUDY | {"supports": supports, "layers": layers}
    assert "twice" in faults(bridge_steps, both | {"ground": "columns"})["supports"]
    assert "only with" in faults(bridge_steps, both | {"ground": "classes"})[""]


def test_the_studys_faults_come_together_under_its_own_fields():
    layers = [{"support": "P1", "thickness_m": 5, "vs_m_s": 150, "soil": "sand"}, {"support": "A2", **ROCK}]
    study = STUDY | {"ground": "columns", "supports": [{"name": "A1"}, {"name": "P1"}], "layers": layers}
    found = faults(bridge_steps, study | {"count": 0})
    assert list(found) == ["count", "layers"]
    assert re.search("P1: .*half-space.*\nA2 is not one of the supports", found["layers"])
    assert list(faults(bridge_steps, [])) == [""]
    study["layers"] = [layers[0], ROCK]
    assert list(faults(bridge_steps, study | {"records": "nothing"})) == ["records"]

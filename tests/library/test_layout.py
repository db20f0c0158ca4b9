"""What holds the library together: each kind's folder, distinct names, docstrings and the version."""

import ast
import inspect
import re
import shutil
import subprocess
import sys
from collections import Counter
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from pydantic import ValidationError

import yure
from support.data import ROOT
from yure import matching, measures
from yure.errors import InputError
from yure.kinds.core.kind import first_records
from yure.kinds.core.registry import get_kind, kind_names
from yure.kinds.process.results import ProcessItem
from yure.record import Component, Record
from yure.signal import process_record

PINNED = re.findall(r"^(yure(?:\.\w+)?)\.(\w+)\b", Path(__file__).with_name("public.txt").read_text(), re.M)
RECORD = Record(
    name="R", time_step_s=0.01, components=(Component("ns", np.random.default_rng(0).normal(size=2000)),)
)


@pytest.mark.parametrize("name", kind_names())
def test_a_kind_draws_the_figures_in_its_folder(name):
    kind = get_kind(name)
    folder = kind.parameters.__module__.rpartition(".")[0]
    assert (kind.parameters.__module__, kind.item.__module__) == (f"{folder}.parameters", f"{folder}.results")
    if find_spec(f"{folder}.figures"):
        assert kind.figures is import_module(f"{folder}.figures").figures
    else:
        assert kind.figures is {"process": first_records, "import_table": None}[name]


def test_a_misspelt_result_field_is_refused_but_a_stored_result_loads(local):
    [item] = local.run(p={"kind": "process", "records": local.add(RECORD), "operations": [{"taper": {}}]})[
        "p"
    ].items
    with pytest.raises(ValidationError, match="statoin"):
        ProcessItem(**item, statoin="A")
    assert ProcessItem.from_stored(item | {"sweep": {}, "file": "a.csv"}) == ProcessItem(**item)


def test_no_two_classes_share_a_name():
    paths = [
        path for top in ("services", "db", "worker", "api", "cli") for path in (ROOT / top).rglob("*.py")
    ]
    names = Counter(
        node.name
        for path in paths
        for node in ast.parse(path.read_bytes()).body
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []


@pytest.mark.parametrize("module, name", sorted(set(PINNED)))
def test_a_public_function_says_what_its_arguments_are(module, name):
    thing = getattr(import_module(module), name)
    if inspect.isfunction(thing):
        told = inspect.getdoc(thing).partition("\n")[2]
        assert told.strip()
        names = [each for each in inspect.signature(thing).parameters if each[0] != "_"]
        assert [each for each in names if not re.search(rf"\b{each}\b", told)] == []


@pytest.mark.parametrize(
    "call, instead",
    [
        (lambda: measures.response_spectrum(RECORD, 0.01, [1]), "measure_record"),
        (lambda: measures.arias_intensity_m_s(RECORD["ns"], 0.01), "measure_record"),
        (lambda: measures.jma_intensity(RECORD, 0.01), "measure_record"),
        (lambda: matching.match_spectrum(RECORD, 0.01, matching.notification1461(level=1)), "match_record"),
    ],
)
def test_a_function_on_samples_names_the_one_for_a_record(call, instead):
    with pytest.raises(InputError, match=instead):
        call()


def test_samples_that_drift_are_matched_with_a_warning():
    with pytest.warns(UserWarning, match="drift.*match_record"):
        match = matching.match_spectrum(
            20 * RECORD["ns"].samples + 3, 0.01, matching.notification1461(level=1)
        )
    assert match.misfit.within_tolerance


def test_a_notebook_processes_as_a_batch_does(local):
    operations = [{"baseline": {}}, {"resample": {"time_step_s": 0.02}}]
    step = local.run(p={"kind": "process", "records": local.add(RECORD), "operations": operations})["p"]
    made = process_record(RECORD, operations)
    assert (made.record.id, made.warnings) == (step.items[0]["record_id"], step.warnings)
    with pytest.raises(InputError, match=r"filter\.low_cut_hz: Input should be greater"):
        process_record(RECORD, [{"filter": {"low_cut_hz": -1}}])


def test_the_version_covers_tables_of_coefficients_but_not_caches(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(Path(yure.__file__).parent, tmp_path / "yure", ignore=ignored)
    command = [sys.executable, "-c", "from yure.version import exact_version; print(exact_version())"]
    before = subprocess.check_output(command, cwd=tmp_path)
    (copy / "signal/__pycache__").mkdir()
    (copy / "signal/__pycache__/kernel.nbi").write_text("compiled")
    assert subprocess.check_output(command, cwd=tmp_path) == before
    with next(copy.rglob("*.csv")).open("a") as table:
        table.write("\n")
    assert subprocess.check_output(command, cwd=tmp_path) != before

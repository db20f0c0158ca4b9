import shutil
import subprocess
import sys
from dataclasses import replace
from typing import get_args

import nbclient
import nbformat
import numpy as np
import pytest

import yure
from support.data import ROOT
from support.servers import clean_environment
from yure.figures.plotting import View
from yure.measures import inelastic_spectrum
from yure.record import Station

PERIODS_S = [0.1, 0.5, 2]


@pytest.fixture(scope="module")
def records(downloads):
    return yure.read(f"{downloads}/202009*/SYN00[12]*")


def test_importing_it_loads_nothing_heavy():
    code = (
        "import sys, yure; print([m for m in ('numpy', 'pydantic', 'plotly', 'pandas') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
    assert all(getattr(yure, name) for name in dir(yure))


def test_patterns_work_as_in_a_batch_file(downloads, records, monkeypatch):
    monkeypatch.chdir(downloads)
    assert [record.station.code for record in records] == ["SYN001", "SYN002"]
    assert [record.id for record in yure.read("202009*\\syn001*")] == [records[0].id]
    assert len(yure.read("**/SYN001*")) == 5
    with pytest.raises(yure.InputError, match=r"no file or folder SYN9\*"):
        yure.read("SYN9*")


def test_a_name_with_brackets_is_a_name_before_it_is_a_pattern(downloads, tmp_path):
    shutil.copy(next(downloads.glob("202009*/SYN001*.NS")), tmp_path / "copy [1].NS")
    assert yure.read(tmp_path / "copy [1].NS")[0].component_names == ("ns",)


def test_a_record_shows_itself_and_its_name_stays_text(records):
    html = replace(records[0], name="<b>&", station=Station(code="<i>"))._repr_html_()
    assert html.count("<polyline") == 3 and "&lt;b&gt;&amp;" in html and "<i>" not in html
    assert f"peak {abs(records[0]['ew'].samples).max():.4g} gal" in html
    assert len(repr(records)) < 200


def test_a_record_and_a_table_become_frames(records, tmp_path):
    frame = yure.to_pandas(records[0])
    assert np.array_equal(frame["ew_gal"], records[0]["ew"].samples) and frame.index[100] == 1
    assert list(yure.to_pandas(records)["station.code"]) == ["SYN001", "SYN002"]
    (tmp_path / "a.csv").write_text("station,mag,pga\n0012,6,120\n0013,7,\n")
    table = yure.to_pandas(yure.read_table(tmp_path / "a.csv"))
    assert list(table["station"]) == ["0012", "0013"] and list(table["pga"].isna()) == [False, True]


def test_spectra_become_frames_alike_from_a_function_and_from_a_step(records, local):
    step = {"kind": "measures", "records": list(map(local.add, records)), "periods_s": PERIODS_S}
    items = local.run(m=step)["m"].items
    one = yure.to_pandas(yure.measure_record(records[1], PERIODS_S), along="periods_s")
    several = yure.to_pandas(items, along="periods_s")
    assert list(one.index) == PERIODS_S and list(one["sa_gal.ns"]) == pytest.approx(
        items[1]["sa_gal"]["ns"], 1e-5
    )
    assert list(several.query("item == 1")["sa_gal.ns"]) == items[1]["sa_gal"]["ns"]
    assert list(yure.to_pandas(items)["pga_gal.ud"]) == [item["pga_gal"]["ud"] for item in items]
    yielding = inelastic_spectrum(records[0], "ns", PERIODS_S, ductility=2)
    assert list(yure.to_pandas(yielding, "periods_s")["ductility"]) == list(yielding.ductility)


def test_what_cannot_be_a_frame_is_refused_with_what_can(records):
    with pytest.raises(yure.InputError, match="They have: periods_s, frequency_hz"):
        yure.to_pandas(yure.measure_record(records[0]), along="period")
    with pytest.raises(yure.InputError, match="measure_record"):
        yure.to_pandas(records[0], along="periods_s")
    with pytest.raises(yure.InputError, match="not a str"):
        yure.to_pandas("results.json")


def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", as_version=4)
    client = nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}})
    client.execute(env=clean_environment(home=tmp_path / "home"))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    shown = str([output.get("data") for output in outputs])
    assert "<polyline" in shown and "<table" in shown and "plotly" in shown


@pytest.mark.parametrize("view", get_args(View))
def test_every_view_is_a_figure_that_plotly_accepts(records, view):
    assert yure.plot(records[0], view).data

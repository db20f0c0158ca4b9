"""The hand-over, in real OpenSeesPy. The Tcl file runs in tclsh, and its commands are replayed."""

import ctypes
import runpy
import shutil
import subprocess
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support.fields import line_of_supports
from yure.broadband import Fault, Site, fault_motion
from yure.errors import InputError
from yure.formats.writers.opensees import export_opensees
from yure.kinds.shared.fault_and_sites import M8_FAULT
from yure.record import Record, Station
from yure.signal.integration import motion

FIELD = {
    "kind": "multipoint",
    "supports": line_of_supports(2, 200),
    "predominant_frequency_hz": 1.5,
    "pga_gal": 300,
    "apparent_velocity_m_s": 800,
    "duration_s": 12,
    "time_step_s": 0.005,
}
# OpenSees commands that print themselves, one to a line, with tabs between their words.
TCL_ECHO = r"""
foreach name {timeSeries groundMotion imposedMotion remove} {
    proc $name args {puts [join [info level 0] \t]}
}
proc pattern {type tag body} {puts "pattern\t$type\t$tag"; uplevel #0 $body}
"""


@pytest.fixture(scope="module")
def ops():
    if wheel := find_spec("openseespylinux"):  # it ships a BLAS that its own loader does not find
        for library in ("libquadmath*", "libgfortran*", "libblas*"):
            for path in Path(wheel.origin).parent.glob(f"lib/{library}"):
                ctypes.CDLL(str(path))
    return pytest.importorskip("openseespy.opensees")


@pytest.fixture
def field(local):
    return [local.record(item["record_id"]) for item in local.run(field=FIELD)["field"].items]


def exported(records, tmp_path):
    """Written to one folder, then moved to another."""
    (tmp_path / "first").mkdir()
    for name, content in export_opensees(records):
        assert name.isascii() and " " not in name and "/" not in name
        assert not (tmp_path / "first" / name).exists()
        (tmp_path / "first" / name).write_bytes(content)
    return (tmp_path / "first").rename(tmp_path / "moved here")


def by_python(ops, folder, nodes, component, per_metre=1):
    return runpy.run_path(str(folder / "support_motions.py"))["apply"](nodes, {component: 1}, per_metre)


def by_tcl(ops, folder, nodes, component, per_metre=1):
    if not shutil.which("tclsh"):
        pytest.skip("no tclsh")
    pairs = " ".join(f"{{{name}}} {node}" for name, node in nodes.items())
    call = f"puts [yureApply {{{pairs}}} {{{component} 1}} {per_metre}]"
    script = folder.parent / "model.tcl"
    script.write_text(f"{TCL_ECHO}\nsource {{{folder}/support_motions.tcl}}\n{call}\n", encoding="utf-8")
    done = subprocess.run(["tclsh", "-encoding", "utf-8", script], capture_output=True, text=True, check=True)
    *commands, returned = done.stdout.splitlines()
    for name, *words in (command.split("\t") for command in commands):
        values = [int(w) if w.isdigit() else float(w) if w[0].isdigit() else w for w in words]
        getattr(ops, name)(*values)
    return float(returned.split()[0]), int(returned.split()[1])


LOADERS = pytest.mark.parametrize("load", [by_python, by_tcl])


def build_frame(ops):
    """A portal with a period of about 0.6 s, and 5% damping in proportion to stiffness."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for node, place in enumerate([(0, 0), (20, 0), (0, 8), (20, 8)], 1):
        ops.node(node, *map(float, place))
    ops.geomTransf("Linear", 1)
    for element, ends in enumerate([(1, 3), (2, 4), (3, 4)], 1):
        ops.element("elasticBeamColumn", element, *ends, 1.0, 3e10, 0.05, 1)
    for base in (1, 2):
        ops.fix(base, 1, 1, 1)
        ops.mass(base + 2, 2e5, 2e5, 0.0)
    ops.rayleigh(0.0, 0.01, 0.0, 0.0)


def displacements(ops, step_s, steps):
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.algorithm("Linear")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    rows = [[0.0] * 3]
    for _ in range(steps):
        assert ops.analyze(1, step_s) == 0
        rows.append([ops.nodeDisp(node, 1) for node in (1, 2, 3)])
    return np.array(rows).T


@LOADERS
def test_one_motion_at_both_supports_equals_uniform_excitation(ops, load, field, tmp_path):
    record = field[0]
    folder = exported([replace(record, station=Station(code=name)) for name in ("left", "right")], tmp_path)
    build_frame(ops)
    base, _, top = displacements(ops, *load(ops, folder, {"left": 1, "right": 2}, "h1"))
    build_frame(ops)
    ops.timeSeries("Path", 1, "-dt", record.time_step_s, "-values", *(record["h1"].samples / 100))
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    uniform = displacements(ops, record.time_step_s, record.sample_count - 1)[2]
    assert abs(uniform).max() > 0.02
    assert abs(top - base - uniform).max() < 0.001 * abs(uniform).max()


@LOADERS
def test_each_support_follows_its_own_motion_under_any_name(ops, load, field, tmp_path):
    names = ["築館 NS 1", '宮古 NS 1 "$x [exit]']
    records = [
        replace(record, name=name, station=Station()) for record, name in zip(field, names, strict=True)
    ]
    build_frame(ops)
    timing = load(ops, exported(records, tmp_path), dict(zip(names, (1, 2), strict=True)), "h1", 1000)
    for found_mm, record in zip(displacements(ops, *timing), records, strict=False):
        assert found_mm == approx(10 * motion(record, "h1").displacement_cm, abs=1e-3)


@LOADERS
def test_an_offset_stays_after_the_series_ends(ops, load, tmp_path):
    made = fault_motion(Fault(**M8_FAULT), Site(50, 0), 800, 0.1)
    folder = exported([Record(name="quay", time_step_s=0.1, components=made.components)], tmp_path)
    build_frame(ops)
    step_s, steps = load(ops, folder, {"quay": 1}, "ns")
    assert displacements(ops, step_s, steps + 20)[0, -25:] == approx(-0.22282, abs=1e-4)


def test_the_snippets_warn_of_mass_damping_and_name_their_mistakes(ops, field, tmp_path):
    folder = exported(field, tmp_path)
    for suffix in ("py", "tcl"):
        assert "acts on absolute velocity" in (folder / f"support_motions.{suffix}").read_text()
    with pytest.raises(ValueError, match="There is no support 'P9'"):
        by_python(ops, folder, {"P9": 1}, "h1")
    with pytest.raises(ValueError, match="only the components"):
        by_python(ops, folder, {"P0": 1}, "ns")


def test_records_of_one_station_stay_apart_and_counts_are_refused(field, tmp_path):
    twins = [replace(record, name="same", station=Station(code="X")) for record in field]
    assert list(runpy.run_path(str(exported(twins, tmp_path) / "support_motions.py"))["SUPPORTS"]) == [
        "same",
        "same_2",
    ]
    with pytest.raises(InputError, match="uncalibrated"):
        export_opensees([replace(field[0], quantity="counts")])


def test_supports_named_in_japanese_keep_their_order(field, tmp_path):
    names = ["左岸橋台", "橋脚2", "橋脚1", "P3", "右岸橋台"]
    records = [replace(field[0], station=Station(code=name)) for name in names]
    listed = runpy.run_path(str(exported(records, tmp_path) / "support_motions.py"))["SUPPORTS"]
    assert {name: stem for name, (stem, *_) in listed.items()} == dict(
        zip(names, ["01", "02_2", "03_1", "04_P3", "05"], strict=True)
    )

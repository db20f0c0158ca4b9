"""A damaged file gives records or a refusal that names it: never a crash, a hang or a sample that is NaN."""

import io
import json
import re
import tarfile
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import format_agencies as more
from support import format_samples as samples
from support.data import DATA, needs_data
from support.local import Local
from yure.formats import export_records
from yure.kinds.import_records.run import KIND, Import
from yure.record import Station, header_to_json

WORDS = [
    b"", b"0", b"-1", b"1e308", b"1e-320", b"1e999", b"nan", b"9" * 30, b"9" * 5000, b"0.5", b"-999",
    b"13", b"x", b"\n", b'"', b",", b";", b"\0", b"\xff", b" " * 3000, "９²".encode(),
]  # fmt: skip


def _archives():
    text = samples.knet().encode()
    with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w") as archive:
        member = tarfile.TarInfo("a.NS")
        member.size = len(text)
        archive.addfile(member, io.BytesIO(text))
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("a.NS"), text)
    return {"tar": tar.getvalue()[:3072], "zip": zipped.getvalue()}


def _workbook():
    book = openpyxl.Workbook()
    for row in (["time_s", "ns_gal"], [0, 1], [0.01, 3], [0.02, 2]):
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _export(format):
    return dict(export_records([samples.record_of(ns=samples.NS, ud=samples.UD)], format))


# The first file of each is the one that is damaged.
CASES = {
    **{name: {"a": text.encode()} for name, text in (samples.AGENCY_TEXTS | more.MORE_TEXTS).items()},
    "pairs": {"a": more.csmip_pairs().encode()},
    "Fortran": {
        "a": b"NS N=100 DT=0.01 (10F7.2) MAX=98\n"
        + samples.fixed_lines(12 * samples.NS, "%7.2f", 10).encode()
    },
    "sized": {"a": ("100 0.01\n" + samples.fixed_lines(samples.NS, "%14.7E", 1)).encode()},
    "side by side": {"a": re.sub(r"(?m)^(.+)$", r"\1,,\1", samples.table()).encode()},
    "MATLAB": {"a": more.matlab(wave={"acc": samples.NS, "dt": 0.01, "unit": "gal"})},
    "packed MATLAB": {"a": more.matlab(True, acc=samples.NS, dt=0.01)},
    "WIN": {"a": more.win(more.noise(200).reshape(2, -1))},
    "SAC": {"a": more.written("SAC", more.trace(more.noise(50), scale=0.1, cmpinc=90, cmpaz=0, stdp=9, o=1))},
    **{name: {"a": content} for name, content in _archives().items()},
    "table": {"a": samples.table("dt = 0.01\ntime_s,ns_gal,ew_gal,ud_gal").encode()},
    "spaced": {"a": samples.table("t ns ew ud\ns g g g", " ").replace(".", ",").encode("utf-16")},
    "xlsx": {"a": _workbook()},
    "npy": {"a": samples.npy(samples.NS)},
    "npz": {"a": _export("npz")["made.npz"]},
    "provenance": dict(reversed(_export("at2").items())),
    "StationXML": {
        "a": samples.stationxml(channels=[("HNN", 0, 0)]).replace("2010", "1969").encode(),
        "b": next(export_records([samples.record_of(ns=samples.NS, station=Station(code="ABC"))], "mseed"))[
            1
        ],
    },
}


def mutated(content, random):
    """With a few of the things that befall files: cuts, lost or doubled stretches, and changed values."""
    for _ in range(random.randint(1, 3)):
        at = random.randrange(min(len(content), random.choice([700, 10**6])) + 1)
        end = at + random.choice([1, 8, 80])
        numbers = list(re.finditer(rb"[\d.]+", content[at : at + 200]))
        match random.randrange(6):
            case 0:
                content = content[:at]
            case 1:
                content = content[:at] + content[end:]
            case 2:
                content = content[:end] + content[at:]
            case 3:
                content = content[:at] + random.randbytes(1) + content[at + 1 :]
            case _:
                start, stop = numbers[0].span() if numbers else (0, 0)
                content = content[: at + start] + random.choice(WORDS) + content[at + stop :]
    return content


def check(case, random, files=None):
    (name, content), *others = (files or CASES[case]).items()
    store = Local()
    ids = [store.add_file(*file) for file in [(name, mutated(content, random)), *others]]
    given = {"npy": {"unit": "g", "time_step_s": 0.01}, "StationXML": {"unit": "counts"}}.get(case, {})
    given = {"unit": "gal"} if case in ("Fortran", "sized", "packed MATLAB", "SAC") else given
    plan = KIND.split(Import(files=ids, **given), store)
    outcomes = [KIND.run(part, store) for part in plan.parts]
    records = [record for outcome in outcomes for record in outcome.records]
    refusals = [*plan.skipped, *(reason for outcome in outcomes for reason in outcome.skipped)]
    assert records or refusals
    assert all(re.match(r"(a|b|made)\b", reason) and len(reason) < 1000 for reason in refusals), refusals
    for record in records:
        json.dumps(header_to_json(record), allow_nan=False, ensure_ascii=False).encode()
        assert all(np.isfinite(component.samples).all() for component in record.components)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES)
@given(random=st.randoms(use_true_random=True))
def test_a_damaged_file_gives_a_record_or_a_refusal(case, random):
    check(case, random)


@needs_data
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("folder", ["evt", "gcf"])
@settings(max_examples=40)
@given(random=st.randoms(use_true_random=True))
def test_so_does_a_recorders_own(folder, random):
    [path] = (DATA / "awkward" / folder).iterdir()
    check(folder, random, {"a": path.read_bytes()})

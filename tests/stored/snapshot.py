"""Small databases written by each released format, and all that the API showed of them then.

For a new format, add its sample with `PYTHONPATH=tests python tests/stored/snapshot.py`. Never rewrite one.
"""

import hashlib
import json
import lzma
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from support.batches import FIELD, run
from support.data import ROOT
from support.servers import Server
from yure.formats import read
from yure.formats.writers.knet import knet_files
from yure.kinds.core.registry import get_kind, kind_names
from yure.record import Component
from yure_cli.synthetic import write_downloads
from yure_db import schema
from yure_db.backup import back_up

FOLDER = Path(__file__).parent


def unpack(format, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(lzma.decompress((FOLDER / f"{format}.sqlite.xz").read_bytes()))
    return json.loads(lzma.decompress((FOLDER / f"{format}.json.xz").read_bytes()))


def snapshot(server):
    client, http = server.client(), server.http()
    seen = {}
    for batch in client.batches():
        seen[batch["id"]] = batch
        for step in batch["steps"]:
            parts = {"items": client.items, "summaries": client.summaries, "jobs": client.jobs}
            batch["steps"][step] = client.step(batch["id"], step)
            batch["steps"][step] |= {name: list(fetch(batch["id"], step)) for name, fetch in parts.items()}
    for route in ("records", "models", "tables"):
        for thing in http.get(f"/v1/{route}", params={"limit": 1000}).json()["items"]:
            id = thing["id"]
            seen[id] = http.get(f"/v1/{route}/{id}").json()
            if route == "records":
                record = client.record(id)
                seen[id]["content"] = [record.id, *(component.digest for component in record.components)]
            if route == "tables":
                seen[id]["content"] = http.get(f"/v1/tables/{id}/rows.csv").text
            for file in (id for id in seen[id]["provenance"]["inputs"] if id.startswith("file_")):
                seen[file] = hashlib.sha256(http.get(f"/v1/files/{file}").content).hexdigest()
    return seen


def example(kind, **changes):
    return get_kind(kind).example | changes


def every_kind(downloads):
    """A small step of each kind, and one that fails."""
    one = {"from": "@records", "station": "SYN001", "min_magnitude": 7.3}
    scenario = {"magnitude": 6, "distance_km": 30}
    fault = get_kind("fault_motion").example | {"duration_s": 120, "time_step_s": 0.5}
    supports = [{"name": "A"}, {"name": "B", "east_m": 200}, {"name": "C", "north_m": 100}]
    steps = {
        "records": ("import", {"files": [downloads], "tags": ["見本"]}),
        "flatfile": ("import_table", {"files": [ROOT / "examples/flatfile.csv"]}),
        "filtered": ("process", {"records": one, "operations": [{"filter": {"low_cut_hz": 0.2}}]}),
        "measures": ("measures", {"records": one, "periods_s": [0.5, 1]}),
        "site": ("hv", {"records": {"from": "@records", "station": "SYN001"}}),
        "ambient": ("microtremor_hv", {"records": one, "window_s": 10, "frequency_range_hz": [1, 10]}),
        "region": ("attenuation_fit", {"records": "@records"}),
        "predicted": ("predict", {"model": "@region", **scenario}),
        "scored": ("residuals", {"model": "hokkaido", "records": "@records", "measure": "pga"}),
        "delays": ("group_delay", {"records": one}),
        "timing": ("group_delay_fit", {"records": "@records"}),
        "motion": ("phase_synthesis", {**scenario, "time_step_s": 0.04}),
        "matched": ("spectrum_match", {**get_kind("spectrum_match").example, "records": "@motion",
                                       "period_range_s": [0.3, 2], "scale_first": True}),
        "fault": ("fault_motion", fault),
        "port": ("broadband", get_kind("broadband").example | {"candidates": one, "duration_s": 150,
                                                               "time_step_s": 0.04}),
        "field": ("multipoint", FIELD | {"duration_s": 4, "time_step_s": 0.02, "method": "ar",
                                         "sweep": {"seed": [1, 2]}}),
        "array": ("multipoint", FIELD | {"supports": supports, "time_step_s": 0.04}),
        "coherency": ("coherency", {"records": "@array", "positions": supports}),
        "recipe": ("finite_fault", example("finite_fault", moment_magnitude=6, realisations=1)),
        "column": ("site_response", example("site_response", records="@motion")),
        "chosen": ("select", example("select", count=1, period_range_s=[0.3, 2], scale_range=[0.01, 1000])),
        "compared": ("compare", example("compare", records="@matched", period_range_s=[0.3, 2])),
        "yielding": ("inelastic_spectrum", example("inelastic_spectrum", records=one, periods_s=[0.5, 1])),
        "sliding": ("sliding_block", example("sliding_block", records="@matched")),
        "nothing": ("hv", {"records": "@field"}),
    }  # fmt: skip
    return {name: {"kind": kind, **parameters} for name, (kind, parameters) in steps.items()}


def write_sample(folder):
    write_downloads(folder / "all")
    (folder / "few").mkdir()
    for record in read([*folder.glob("all/20200[159]*/SYN00[17]*")]):  # thinned, to keep the sample small
        thin = tuple(Component(c.name, c.samples[:6000:4].round(1)) for c in record.components)
        for name, content in knet_files(replace(record, components=thin, time_step_s=0.04)):
            (folder / "few" / name).write_bytes(content)
    with closing(Server(folder, workers=1)) as server:
        steps = run(server.client(), "failed", **every_kind(folder / "few"))["steps"]
        made = {step["kind"] for step in steps.values() if step["status"] == "succeeded"}
        assert made == set(kind_names()), {name: step["error"] for name, step in steps.items()}
        back_up(server.database, folder / "sample")
        contents = {"json": json.dumps(snapshot(server)).encode(), "sqlite": (folder / "sample").read_bytes()}
    for suffix, content in contents.items():
        with (FOLDER / f"{schema.HEAD}.{suffix}.xz").open("xb") as file:
            file.write(lzma.compress(content))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_sample(Path(scratch))

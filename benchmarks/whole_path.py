"""Where a user's time goes, from the files given to the files written, at the usual size and ten times it."""

import json
import shutil
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from support.servers import YURE, clean_environment
from yure.formats import read
from yure.formats.writers.knet import knet_files
from yure.record import Component
from yure_cli.synthetic import write_downloads


def write_download(folder: Path, stations: int) -> Path:
    """One earthquake of 112 s at many stations, as one archive."""
    write_downloads(folder / "seed")
    seeds, files = read(next(folder.glob("seed/202009*"))), folder / "files"
    files.mkdir()
    for number in range(stations):
        seed = seeds[number % len(seeds)]
        shifted = tuple(Component(c.name, np.roll(c.samples, number)) for c in seed.components)
        station = replace(seed.station, code=f"S{number:05}")
        for name, content in knet_files(replace(seed, station=station, components=shifted)):
            (files / name).write_bytes(content)
    archive = shutil.make_archive(folder / "download", "gztar", files)
    shutil.rmtree(files)
    return Path(archive)


def measure(folder: Path, step: dict) -> str:
    """`yure run`'s time and its largest process; and the shares, from the workers' log and the clock."""
    (folder / "batch.json").write_text(json.dumps({"steps": {"step": step}}, default=str))
    log = folder / "home" / "service.log"
    log.unlink(missing_ok=True)
    command = [YURE, "run", folder / "batch.json", "--out", folder / "out", "--no-reuse"]
    started, peak_mb = time.time(), 0.0
    with psutil.Popen(command, env=clean_environment(home=folder / "home"), stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with suppress(psutil.Error):
                peak_mb = max(
                    peak_mb, *(p.memory_info().rss / 2**20 for p in [run, *run.children(recursive=True)])
                )
            time.sleep(0.2)
    assert run.returncode == 0
    ended, seconds = time.time(), Counter()
    jobs = [line for line in map(json.loads, log.read_text().splitlines()) if "job_id" in line]
    for job in jobs:
        seconds["kernel"] += job["seconds"] - job["storage_s"]
        seconds["encoding and SQL"] += job["storage_s"]
    seconds["export and report"] = ended - np.datetime64(jobs[-1]["time"][:23], "ms").astype(float) / 1000
    shares = ", ".join(
        f"{name} {value:.1f} s ({value / seconds.total():.0%})" for name, value in seconds.items()
    )
    return f"{ended - started:.1f} s in all, {peak_mb:.0f} MB in the largest process; {shares}"


def whole_path() -> None:
    for factor in (1, 10):
        with tempfile.TemporaryDirectory() as scratch:
            folder, stations, motions = Path(scratch), 100 * factor, 1000 * factor
            download = write_download(folder, stations)
            steps = {
                f"import, {stations:,} stations": {"kind": "import", "files": [download]},
                f"measures, {stations:,} records": {"kind": "measures", "records": {}},
                f"{motions:,} realisations": {
                    "kind": "phase_synthesis", "magnitude": 7, "distance_km": 60, "realisations": motions,
                },
            }  # fmt: skip
            for name, step in steps.items():
                print(f"{name}: {measure(folder, step)}", flush=True)

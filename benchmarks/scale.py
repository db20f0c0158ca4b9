"""The service at size, and the whole path from files to files: `make bench-scale`, or name some parts."""

import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from flatness import flatness
from largest import largest
from support.batches import FIELD, submit
from support.servers import YURE, Postgres, clean_environment, new_postgres_database, team_service, wait_for
from whole_path import whole_path
from yure.record import Component, Event, Record, Station
from yure_db import encoding, objects

SEARCHES = {
    "first page": {},
    "last page": {"cursor": 60},
    "station": {"station": "S0421"},
    "magnitude and distance": {"min_magnitude": 7, "max_distance_km": 100},
    "rare peak": {"min_pga_gal": 1500},
    "event": {"event": "2001-"},
    "tag": {"tag": "checked"},
    "no match for a name": {"name": "nowhere"},
}


def median_ms(work, count=15):
    times = []
    for _ in range(count):
        start = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def each_service():
    for name in ("SQLite", "PostgreSQL"):
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            url = f"sqlite:///{folder}/yure.sqlite"
            if name == "PostgreSQL":
                url = stack.enter_context(new_postgres_database(stack.enter_context(closing(Postgres())).url))
            yield name, stack.enter_context(team_service(folder, url))


def accepting():
    """A 10,000-job batch is accepted; then the API is asked for it while the workers are saturated."""
    for name, server in each_service():
        client, http = server.client(), server.http()
        step = FIELD | {"duration_s": 160, "sweep": {"seed": list(range(10_000))}}
        accept_ms = median_ms(lambda client=client, step=step: client.cancel(submit(client, field=step)), 5)
        server.add_pool("--processes", 2)
        id = submit(client, field=step)
        wait_for(lambda client=client, id=id: client.batch(id)["steps"]["field"]["item_count"] > 100)
        waits = [median_ms(lambda http=http, id=id: http.get(f"/v1/batches/{id}"), 1) for _ in range(300)]
        assert client.cancel(id)["steps"]["field"]["jobs_left"]
        busy = f"{np.median(waits):.0f} ms (99th percentile {np.percentile(waits, 99):.0f} ms)"
        print(
            f"{name}: 10,000 jobs accepted in {accept_ms:.0f} ms; with every core busy, it answers in {busy}"
        )


def add_records(database, numbers):
    """100 records to an earthquake, at 1,700 stations."""
    random = np.random.default_rng(numbers[0])
    base = Record(name="", time_step_s=0.01, components=(Component("ns", np.arange(8.0)),))
    for start in numbers[::1000]:
        encoded = []
        for number in range(start, start + 1000):
            quake, code = number // 100, f"S{number * 7 % 1700:04}"
            record = replace(
                base,
                name=f"{code} {quake}",
                station=Station(code=code),
                event=Event(name=f"{2000 + quake // 12}-{quake % 12 + 1:02}", magnitude=4 + quake * 0.37 % 4),
                stated_distance_km=random.uniform(5, 400),
                tags=("checked",) * (number % 20 == 0),
            )
            encoded.append(encoding.encode_record(record, {"pga_gal": 10 ** random.normal(1.5, 0.5)}))
        database.write(objects.save, encoded, "benchmark")
    if database.engine.name == "postgresql":  # as autovacuum would within a minute
        database.write(lambda connection: connection.exec_driver_sql("ANALYZE"))


def searching():
    """A page of 50 from 10,000 records, and from 100,000."""
    for name, server in each_service():
        http, times = server.http(), []
        for numbers in (range(10_000), range(10_000, 100_000)):
            add_records(server.database, numbers)
            asks = (
                lambda q=q, http=http: http.get("/v1/records", params=q).raise_for_status()
                for q in SEARCHES.values()
            )
            times.append([median_ms(ask) for ask in asks])
        for search, small, large in zip(SEARCHES, *times, strict=True):
            print(f"{name}, {search}: {small:.1f} ms of 10,000, {large:.1f} ms of 100,000")


def starting():
    """`yure --help`; and the demo with no compiled kernels, then with them."""
    with tempfile.TemporaryDirectory() as folder:
        env = clean_environment(home=folder) | {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
        ms = median_ms(lambda: subprocess.run([YURE, "--help"], env=env, check=True, capture_output=True), 5)
        print(f"yure --help: {ms / 1000:.2f} s")
        for turn in ("first", "second"):
            started, used_s = time.monotonic(), {}
            with psutil.Popen(
                [YURE, "demo", "--out", f"{folder}/{turn}"], env=env, stdout=subprocess.DEVNULL
            ) as demo:
                while demo.poll() is None:
                    with suppress(psutil.Error):
                        used_s |= {
                            p.pid: sum(p.cpu_times()[:2]) for p in [demo, *demo.children(recursive=True)]
                        }
                    time.sleep(0.1)
            assert demo.returncode == 0
            took_s, processor_s = time.monotonic() - started, sum(used_s.values())
            print(f"the {turn} demo: {took_s:.1f} s by the clock, {processor_s:.1f} s of the processor")


if __name__ == "__main__":
    for part in (starting, largest, accepting, flatness, searching, whole_path):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()

"""The job system: what a job and a start cost, and what a second worker gains."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from flatness import job_costs
from harness import Row, best_times
from support.batches import items, probe, submit
from support.servers import (
    YURE,
    Postgres,
    Redis,
    clean_environment,
    kill_tree,
    new_postgres_database,
    team_service,
    wait_for,
)

JOBS = 3000
IMPORTS = "import numpy, scipy.signal, numba, fastapi, celery, sqlalchemy.orm"
MATCHES = {
    "kind": "phase_synthesis",
    "magnitude": 7.4,
    "distance_km": 60,
    "target": {"code": "eurocode8", "ag_g": 0.3, "ground_type": "B"},
    "sweep": {"seed": list(range(80))},
}


@contextmanager
def service(postgresql: bool = False) -> Iterator:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = f"sqlite:///{folder}/yure.sqlite"
        if postgresql:
            url = stack.enter_context(new_postgres_database(stack.enter_context(closing(Postgres())).url))
        yield stack.enter_context(team_service(folder, url))


def run_batch(client, step: dict) -> dict:
    batch = client.wait(submit(client, work=step), progress=False, timeout_s=600)
    assert batch["status"] == "succeeded", batch
    return batch


@contextmanager
def bare_celery() -> Iterator:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        redis = Redis(Path(folder))
        stack.callback(redis.stop)
        os.environ["BARE_REDIS_URL"] = redis.url
        command = [
            sys.executable,
            "-m",
            "celery",
            "-q",
            "-A",
            "bare_celery",
            "worker",
            "-c",
            "2",
            "-l",
            "error",
        ]
        stack.callback(
            kill_tree, subprocess.Popen(command, cwd=Path(__file__).parents[1], stderr=subprocess.DEVNULL)
        )
        sys.modules.pop("bare_celery", None)
        from redis import Redis as Connection

        from bare_celery import nothing

        store = stack.enter_context(Connection.from_url(redis.url))

        def work() -> None:
            # Counting the results is the quickest way to wait for them.
            before = store.dbsize()
            for number in range(JOBS):
                nothing.delay(number)
            wait_for(lambda: store.dbsize() >= before + JOBS, 300)

        nothing.delay(0).get(timeout=120)
        yield work


def queue_row(postgresql: bool) -> Row:
    batches = []
    with service(postgresql) as server, bare_celery() as peer:
        server.add_pool("--processes", 2)
        client, step = server.client(), probe(sweep={"number": list(range(JOBS))})
        ours_s, peer_s = best_times(
            lambda: batches.append(run_batch(client, step)), peer, rounds=3, budget_s=90
        )
        exact = [item["number"] for item in items(client, batches[-1], "work")] == list(range(JOBS))
    return Row(
        work=f"{JOBS} empty jobs on two processes, from submission to the last result, in "
        + ("PostgreSQL" if postgresql else "SQLite"),
        peer="bare Celery",
        ours_s=ours_s,
        peer_s=peer_s,
        target=0.5 if postgresql else 0.6,
        agreement=f"{JOBS / ours_s:.0f} against {JOBS / peer_s:.0f} jobs a second",
        accurate=exact,
    )


def queue_large() -> Row:
    """The worse of the large step's two ends counts."""
    ends = {place: job_costs("PostgreSQL", place)[:, 0] for place in ("first", "last")}
    small_ms, large_ms = min(ends.values(), key=lambda pair: pair[0] / pair[1])
    return Row(
        work="an empty job in a step of 100,000, on one process and PostgreSQL, with no ANALYZE",
        peer="a step of 2,000",
        ours_s=large_ms / 1000,
        peer_s=small_ms / 1000,
        target=0.8,
        agreement="; ".join(f"its {place} jobs {x[0] / x[1]:.2f} of the rate" for place, x in ends.items()),
        accurate=True,  # the row has no answer to compare; `make soak` checks a large step's results
    )


def cold_start() -> Row:
    with tempfile.TemporaryDirectory() as scratch:
        batch, out = Path(scratch) / "one.yaml", Path(scratch) / "out"
        batch.write_text("steps: {one: {kind: phase_synthesis, magnitude: 7, distance_km: 50}}")
        options = {"env": clean_environment(home=Path(scratch) / "home"), "capture_output": True}
        ours_s, peer_s = best_times(
            lambda: subprocess.run([YURE, "run", batch, "--no-reuse", "--out", out], check=True, **options),
            lambda: subprocess.run([sys.executable, "-c", IMPORTS], check=True, **options),
            budget_s=45,
        )
        step = json.loads((out / "results.json").read_bytes())["steps"]["one"]
        written = [(out / name).stat().st_size for name in (step["items"][0]["file"], "report.html")]
    return Row(
        work="`yure run` of one phase_synthesis step with --out, with no server running",
        peer=f"python -c '{IMPORTS}'",
        ours_s=ours_s,
        peer_s=peer_s,
        target=0.7,
        agreement=f"it wrote the motion and the report, and reused {step['jobs_reused']} jobs",
        accurate=all(written) and not step["jobs_reused"],
    )


def two_workers() -> Row:
    times, made = [], []
    with service() as server:
        client = server.client()
        for _ in range(2):
            server.add_pool("--processes", 1)
            wait_for(lambda: len(client.workers()) == len(server.pools))
            time.sleep(3)  # for the new process to load
            times += best_times(
                lambda: made.append(items(client, run_batch(client, MATCHES), "work")), rounds=2
            )
    same = made[0] == made[-1]
    return Row(
        work="80 scenario motions, each matched to a spectrum, on two workers",
        peer="one worker",
        ours_s=times[1],
        peer_s=times[0],
        target=1.7,
        agreement="identical samples" if same else "the samples differ",
        accurate=same,
    )


CASES = {
    "queue": lambda: queue_row(postgresql=False),
    "queue_postgresql": lambda: queue_row(postgresql=True),
    "queue_large": queue_large,
    "cold_start": cold_start,
    "two_workers": two_workers,
}

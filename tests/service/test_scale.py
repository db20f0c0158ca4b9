"""Size changes neither what a job costs nor what the API holds, and nobody waits for a colleague."""

import io
import json
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial

import numpy as np
import psutil
import pytest
import sqlalchemy as sa

from support.batches import FIELD, probe, run
from support.job_path import BareStep, effort
from support.servers import PGBOUNCER, Server, new_postgres_database, pgbouncer, team_service, yure
from yure.batch.parsing import parse_batch
from yure.batch.problems import InvalidBatch
from yure.batch.text import load_batch
from yure.record import Component, Record
from yure.table import Table
from yure_api import zip_stream
from yure_api.web.pages.plots import MOST_ALONE, MOST_SAMPLES
from yure_db import encoding, jobs, objects, results, schema
from yure_db.database import Database
from yure_db.store import SqlStore


def worker_database(url):
    return closing(Database(url, format=schema.HEAD, patience_s=30, idle_s=60, redoable=True))


def test_a_job_costs_the_database_no_more_in_a_large_step(database_url):
    """Counted, not timed. `make bench-scale` does this with 100,000 jobs, and times them too."""

    def cost(step):
        step.run(20)
        step.look_around()  # the first look passes over rows that `skip` left dead
        with effort(database) as of_jobs:
            step.run(10)
        with effort(database) as of_looking:
            step.look_around()
        return np.array([*of_jobs, *of_looking])

    with closing(Database(database_url)) as setting_up, worker_database(database_url) as database:
        schema.migrate(setting_up)
        small = BareStep(database, 100)
        small.run(40)
        if not database.file:  # statistics that mislead: every table is tiny
            database.write(lambda connection: connection.exec_driver_sql("ANALYZE"))
        usual, large = cost(small), BareStep(database, 10_000)
        first = cost(large)
        large.skip(9900)
        # Indexes grow a level deeper. Reading through the step would cost several times as much.
        assert max(*first / usual, *cost(large) / usual) < 1.8


def test_jobs_claimed_without_a_message_are_those_that_have_none(database_url):
    with worker_database(database_url) as database, closing(Database(database_url)) as setting_up:
        schema.migrate(setting_up)
        step, other = BareStep(database, 9), BareStep(database, 9)
        job, _ = database.write(jobs.claim, step.offers[0].job_id, "bare", "v", 60)
        taken = [job]
        while job := database.write(jobs.claim_next, job, "bare", "v", 60):
            taken.append(job)
        assert [(job.position, job.attempt) for job in taken] == [(n, 1) for n in (1, 6, 7, 8, 9)]
        assert other.step_id not in {job.step_id for job in taken}
        assert database.write(jobs.claim, taken[-1].id, "bare", "v", 60) == (None, [])
        made = [[], [{"text": 'a "b" \\ {c}, 揺れ \0'}, {"text": "NULL"}]]
        for job, its_items in zip(taken, made, strict=False):
            database.write(jobs.succeed, job, jobs.JobResult(key="key", items=its_items))
        with pytest.raises(jobs.LeaseLost):
            database.write(jobs.succeed, taken[1], jobs.JobResult(key="key", items=[{}]))
        assert list(results.all_items(database, step.step_id)) == [
            {"sweep": {"number": 5}} | x for x in made[1]
        ]
        [state] = database.read(results.step_states, [step.batch_id])
        assert (state.jobs_left, state.item_count) == (7, 2)


@pytest.mark.skipif(not PGBOUNCER, reason="needs PgBouncer")
def test_behind_pgbouncer_more_workers_run_than_postgresql_has_connections(postgres_url, tmp_path):
    with ExitStack() as stack:
        direct = stack.enter_context(new_postgres_database(postgres_url))
        url = stack.enter_context(pgbouncer(direct, pool_size=2))
        server = stack.enter_context(team_service(tmp_path, url))
        databases = [stack.enter_context(worker_database(url)) for _ in range(120)]  # PostgreSQL allows 100
        steps = [BareStep(databases[0], 4) for _ in range(30)]
        with ThreadPoolExecutor(len(databases)) as threads:
            list(threads.map(lambda step, database: step.run(1, database), steps * 4, databases))
        client = server.client()
        assert {client.batch(step.batch_id)["status"] for step in steps} == {"succeeded"}
        server.add_pool("--processes", 1)
        batch = run(
            client, many=probe(samples=10, sweep={"number": list(range(20))}), last=probe(records="@many")
        )
        assert server.http().get(f"/v1/batches/{batch['id']}/steps/many/summaries").is_success
        assert yure("backup", tmp_path / "backup", env=server.env).returncode == 0
        client.delete(batch["id"])
        setting = server.database.read(lambda c: c.exec_driver_sql("SHOW enable_seqscan").scalar())
        assert setting == "on"  # nothing of a worker's stays on a shared connection
        for address, prepares in ((url, False), (direct, True)):
            with worker_database(address) as database:
                BareStep(database, 8).run(8)
                query = sa.text("SELECT count(*) FROM pg_prepared_statements")
                assert bool(database.read(sa.Connection.scalar, query)) == prepares


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with closing(Server(tmp_path_factory.mktemp("api"), workers=0)) as server:
        yield server


def stored_step(database, items, records=()):
    """The route of a step that has these results."""
    step = BareStep(database, 1)
    job, _ = database.write(jobs.claim, step.offers[0].job_id, "bare", "v", 60)
    made = {
        "objects": [encoding.encode_record(r, {}) for r in records],
        "output_ids": [r.id for r in records],
    }
    database.write(jobs.succeed, job, jobs.JobResult(key="key", items=items, **made))
    return f"/v1/batches/{step.batch_id}/steps/work"


def noise(name, count, components):
    random = np.random.default_rng(list(name.encode()))
    parts = tuple(Component(each, random.standard_normal(count)) for each in components)
    return Record(name=name, time_step_s=0.01, origin="generated", components=parts)


def peak_during_mb(api, route):
    """The API's memory while it answers."""
    http, process = api.http(), psutil.Process(api.process.pid)

    def fetch():
        with http.stream("GET", route) as answer:
            return answer.is_success and sum(map(len, answer.iter_raw()))

    with ThreadPoolExecutor(1) as thread:
        size = thread.submit(fetch)
        readings = [process.memory_info().rss for _ in iter(lambda: time.sleep(0.002) or size.done(), True)]
    assert size.result()
    return max(readings, default=0) / 2**20


def test_no_get_takes_the_api_much_memory(api):
    long, short = noise("long", 10**6, ("ns", "ew", "ud")), noise("short", 100, ("ns",))
    supports = [noise(f"P{number}", 2**17, ("ns",)) for number in range(12)]
    spectrum = np.random.default_rng(0).random(4000).tolist()
    table = Table(name="wide", columns={f"c{number}": spectrum * 10 for number in range(20)})
    encoded = [
        encoding.encode_record(long, {}),
        encoding.encode_record(short, {}),
        encoding.encode_table(table),
    ]
    api.database.write(objects.save, encoded, "tester")
    spectra = stored_step(api.database, [{"psa_gal": spectrum}] * 1000)
    field = stored_step(api.database, [{"record_id": record.id} for record in supports], supports)
    of_record = [
        "waveform.csv?unit=g",
        "figure",
        *(f"export?format={name}" for name in ("npz", "at2", "mseed")),
    ]
    peak_mb, process = partial(peak_during_mb, api), psutil.Process(api.process.pid)
    for route in of_record:  # so that the code is loaded
        peak_mb(f"/v1/records/{short.id}/{route}")
    usual = process.memory_info().rss / 2**20
    routes = [
        f"{spectra}/items?limit=1000",
        f"/tables/{table.id}?cursor=39990",
        f"/v1/tables/{table.id}/rows.csv",
    ]
    routes += [f"{field}/export?format=opensees", f"/v1/waveforms?id={long.id}"]
    routes += [f"/v1/records/{long.id}/{route}" for route in of_record]
    taken = {route: round(peak_mb(route) - usual) for route in routes}
    print(taken)
    assert max(taken.values()) < 110, taken
    assert len(list(api.client().items(*spectra.split("/")[3::2]))) == 1000  # short pages lose nothing
    assert SqlStore(api.database).table(table.id).id == table.id
    assert [row[0] for row in SqlStore(api.database).table_rows(table.id, 4999)] == table.columns["c0"][4999:]


def test_no_plot_of_the_longest_record_that_a_page_draws_takes_much_memory(api):
    def route(view, count):
        record = replace(noise(view, count, ("ns", "ew", "ud")), raw=True)
        api.database.write(objects.save, [encoding.encode_record(record, {})], "tester")
        return f"/plot?id={record.id}&view={view}"

    taken = {}
    for view in ("acceleration", "displacement", "orbit", "sa", "fourier"):
        peak_during_mb(api, route(view, 1000))  # so that the code is loaded
        usual = psutil.Process(api.process.pid).memory_info().rss / 2**20
        taken[view] = round(peak_during_mb(api, route(view, MOST_ALONE.get(view, MOST_SAMPLES))) - usual)
    print(taken)
    assert max(taken.values()) < 110, taken


def test_an_archive_of_more_files_than_plain_zip_holds_opens():
    files = {f"築館/{number}.txt": b"%d" % number * (number % 3) for number in range(66_000)}
    files["pieces"] = [large := np.random.default_rng(0).bytes(2**20), b"", b"end"]
    with zipfile.ZipFile(io.BytesIO(b"".join(zip_stream.zipped(files.items(), compress=False)))) as archive:
        assert archive.namelist() == list(files)
        assert (archive.read("築館/65999.txt"), archive.read("pieces")) == (b"65999" * 2, large + b"end")


@pytest.mark.parametrize(
    "start, unit",
    [("a: 1", " "), ("a: ", "\u3000\t"), ('a: "', '\\"'), ("a: [", "1"), ("a: [", " „"), ("a: {b: ", " 1")],
)
def test_the_patterns_that_mend_yaml_are_linear(start, unit):
    """Were one quadratic, this would take a quarter of an hour."""
    started = time.process_time()
    with pytest.raises(InvalidBatch):
        parse_batch(load_batch(f"{start}{unit * 200_000}x".encode()))
    assert time.process_time() - started < 20


def test_a_long_run_of_digits_is_no_number():
    step = {"kind": "predict", "model": "hokkaido", "distance_km": 1}
    for text in ("1" * 200_000 + "x", "１" * 5000):
        with pytest.raises(InvalidBatch, match="magnitude"):
            parse_batch({"steps": {"a": step | {"magnitude": text}}})


def test_json_is_held_to_the_limit_on_values_as_yaml_is():
    for text in (json.dumps([0] * 99), "- 0\n" * 99):
        assert len(load_batch(text.encode(), 100)) == 99
        with pytest.raises(InvalidBatch, match="more than 99 values"):
            load_batch(text.encode(), 99)


def test_one_user_who_asks_for_much_holds_up_nobody_else(api):
    busy, other = (api.http(api.new_token(name, "member")) for name in ("busy", "other"))
    sweep = {"steps": {"field": FIELD | {"sweep": {"seed": list(range(600))}}}}
    answered, first = [], threading.Event()

    def check(_):
        answered.append(busy.post("/v1/batches/check", json=sweep).status_code)
        first.set()

    assert other.get("/v1/batches").is_success
    with ThreadPoolExecutor(60) as threads:  # more than the API has
        checks = threads.map(check, range(60))
        first.wait()
        assert other.get("/v1/batches?limit=1").is_success and len(answered) < 20
        list(checks)
    assert answered == [200] * 60

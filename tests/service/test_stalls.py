"""A batch that is not moving says why, and so do the page, the readiness check and the metrics."""

import os
import re
import socket
import subprocess
from contextlib import ExitStack, contextmanager

import pytest
import sqlalchemy as sa

from support.batches import FIELD, attempts, finished, probe, submit
from support.job_path import BareStep
from support.servers import NOBODY, kill_tree, new_postgres_database, team_service, wait_for, yure
from yure_cli import ServiceError, progress
from yure_db import jobs, recovery, results, schema, tables
from yure_worker.settings import new_tag, worker_name


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stalls")
    with team_service(folder, f"sqlite:///{folder}/yure.sqlite", lease_s=4) as server:
        yield server


@pytest.fixture
def service(idle):
    """With no worker and nothing to do."""
    yield idle
    while idle.pools:
        kill_tree(idle.pools.pop())
    for batch in (client := idle.client()).batches():
        if not batch["finished_at"]:
            client.cancel(batch["id"])
    idle.database.write(lambda connection: connection.execute(tables.workers.delete()))


def assert_all_say(service, id, words, cause):
    client, http = service.client(), service.http()
    wait_for(lambda: words in " ".join(client.batch(id)["stalled"]), 60, words)
    assert words in re.sub("</?code>", "`", http.get(f"/batches/{id}").text.replace("&#39;", "'"))
    ready = service.http("").get("/readyz")
    assert ready.status_code == 503 and words in ready.json()["detail"]
    assert re.findall(r'yure_stalled\{cause="(\w+)"\} 1', http.get("/metrics").text) == [cause]


def oldest_s(service, queue):
    line = rf'yure_oldest_waiting_job_seconds\{{queue="{queue}"\}} (\S+)'
    return float(re.search(line, service.http().get("/metrics").text)[1])


def test_no_worker_for_a_queue(service, monkeypatch, capsys):
    client = service.client()
    assert service.http("").get("/readyz").is_success
    id = submit(client, field=FIELD)
    assert_all_say(service, id, "No worker takes the queue `default`", "no_worker")
    service.add_pool("--processes", 1, "--queue", "default")
    assert_all_say(service, id, "No worker takes the queue `heavy`", "no_worker")
    assert oldest_s(service, "default") == 0 < oldest_s(service, "heavy") < oldest_s(service, "heavy")
    monkeypatch.setattr(progress, "_QUIET_S", 0.1)
    with pytest.raises(TimeoutError, match="No worker takes"):
        client.wait(id, timeout_s=1)
    assert capsys.readouterr().err.count("not moving. No worker takes the queue `heavy`") == 1
    service.add_pool()
    assert finished(client, id)["stalled"] == [] and service.http("").get("/readyz").is_success


def test_a_worker_with_the_wrong_password_and_a_broker_that_is_down(service):
    service.add_pool(YURE_BROKER_URL=service.redis.url.replace(service.redis.password, "wrong"))
    id = submit(service.client(), one=probe())
    assert_all_say(service, id, "The workers cannot use the broker: it refuses the password", "broker")
    check = yure("workers", "--here", env=service.env)
    assert check.returncode == 1 and "refuses the password" in check.stdout
    service.redis.stop()
    try:
        assert_all_say(service, id, "The broker is out of reach: it does not answer", "broker")
    finally:
        service.redis.start()


def test_a_worker_of_the_first_release(service):
    id, details = (
        submit(service.client(), one=probe()),
        {"queues": ["default"], "processes": 1, "version": "0.1"},
    )
    service.database.write(recovery.report_alive, "old:1", 60, details)
    assert_all_say(service, id, "Workers of an older yure", "other_version")
    with pytest.raises(sa.exc.DBAPIError, match="lease_until"):  # as its claims, renewals and commits do
        service.database.engine.connect().exec_driver_sql("UPDATE jobs SET lease_until = NULL")


def test_after_a_migration_a_running_worker_stops_and_nothing_is_written(service, tmp_path):
    def set_format(format):
        change = f"UPDATE {schema.VERSION_TABLE} SET version_num = '{format}'"
        service.database.write(lambda connection: connection.exec_driver_sql(change))

    client, pool = service.client(), service.add_pool()
    id = submit(client, one=probe(started=str(tmp_path / "started"), wait_for=str(tmp_path / "release")))
    attempts(tmp_path / "started")
    set_format("9999")
    try:
        (tmp_path / "release").touch()
        assert pool.wait(60) == 1 and "Upgrade it and start it again" in service.log.read_text()
        assert not list(client.items(id, "one"))
        assert service.http().post(f"/v1/batches/{id}/cancel").status_code == 503
        assert "newer yure" in service.http("").get("/readyz").json()["detail"]
    finally:
        set_format(schema.HEAD)
    service.database.write(lambda connection: connection.execute(tables.workers.delete()))
    assert_all_say(service, submit(client, two=probe()), "too old for the database's format", "other_version")
    service.redis.stop()
    service.redis.start()


def test_two_versions_on_one_step_are_warned_of(service):
    for versions, warned in ((["a", "a"], False), (["a", "b"], True)):
        step = BareStep(service.database, 2)
        for offer, version in zip(step.offers, versions, strict=True):
            job, _ = service.database.write(jobs.claim, offer.job_id, "pool", version, 60)
            service.database.write(jobs.succeed, job, jobs.JobResult(key=version, items=[{}]))
        warnings = service.database.read(results.step_by_id, step.step_id).warnings
        assert ["different versions of yure (a, b)" in text for text in warnings] == [True] * warned


def test_pools_with_one_host_name_and_process_id_keep_their_own_leases(service):
    one, other = (worker_name(1, new_tag()) for _ in range(2))
    assert one.startswith(f"{socket.gethostname()}:")
    service.database.write(jobs.claim, BareStep(service.database, 1).offers[0].job_id, one, "v", 60)
    service.database.write(recovery.report_gone, other)
    assert not service.database.read(recovery.expired)


@contextmanager
def small_disk(folder, size_mb):
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", f"size={size_mb}m", "tmpfs", folder]
    if os.geteuid() or subprocess.run(mount, check=False).returncode:
        pytest.skip("a small disk needs root and Linux")
    try:
        yield folder
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.mark.parametrize("sort", ["sqlite", "postgresql"])
def test_a_full_disk_is_waited_out_and_costs_no_result(sort, tmp_path, request):
    with ExitStack() as stack:
        if sort == "sqlite":
            disk = stack.enter_context(small_disk(tmp_path / "disk", 60))
            url = f"sqlite:///{disk}/yure.sqlite"
        else:
            postgres = request.getfixturevalue("postgres")
            disk = stack.enter_context(small_disk(postgres.folder / "disk", 60))
            os.chown(disk, NOBODY, NOBODY)
            postgres.execute(f"CREATE TABLESPACE small LOCATION '{disk}'")
            stack.callback(postgres.execute, "DROP TABLESPACE small")
            url = stack.enter_context(new_postgres_database(postgres.url, "TABLESPACE small"))
        service = stack.enter_context(team_service(tmp_path, url))
        client, free = service.client(), os.statvfs(disk)
        (disk / "ballast").write_bytes(bytes(free.f_bavail * free.f_frsize - 3 * 2**20))
        id = submit(client, large=probe(samples=2**20, started=str(tmp_path / "started")))
        (tmp_path / "upload").write_bytes(os.urandom(2**22))
        with pytest.raises(ServiceError, match="disk is full") as refusal:
            client.upload(tmp_path / "upload")
        assert refusal.value.status == 507
        (disk / "ballast").write_bytes(b"")
        free = os.statvfs(disk)
        (disk / "ballast").write_bytes(bytes(free.f_bavail * free.f_frsize - 2**20))
        service.add_pool()
        attempts(tmp_path / "started")
        assert_all_say(service, id, "The database's disk is full", "disk_full")
        (disk / "ballast").unlink()
        assert (
            finished(client, id)["steps"]["large"]["item_count"] == len(attempts(tmp_path / "started")) == 1
        )

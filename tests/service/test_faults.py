"""Each accepted job ends exactly once, whatever dies. `make soak` does this at length."""

import os
import signal
import subprocess
from contextlib import ExitStack

import psutil
import pytest

from support.batches import attempts, finished, items, probe, run, submit
from support.faults import children_of, freeze, lost_and_doubled, replace_pool, undisturbed
from support.servers import kill_tree, new_postgres_database, team_service, wait_for
from yure_db import jobs, progress, recovery
from yure_worker.broker import Broker

SETTINGS = {"lease_s": 3, "max_job_memory_mb": 700}
POOL = ("--processes", 2)


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def team(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    with ExitStack() as stack:
        url = f"sqlite:///{folder}/yure.sqlite"
        if request.param == "postgresql":  # always the tests' own, since it will be crashed
            url = stack.enter_context(new_postgres_database(request.getfixturevalue("postgres").url))
        server = stack.enter_context(team_service(folder, url, **SETTINGS))
        server.add_pool(*POOL)
        yield server


@pytest.fixture
def client(team):
    return team.client()


class Held:
    """A batch of 20 jobs whose first ones stay running until `finish`."""

    def __init__(self, team, folder, count=20):
        self.team, self.client, self.count = team, team.client(), count
        self.started, self.release = folder / "started", folder / "release"
        step = probe(samples=100, started=str(self.started), wait_for=str(self.release))
        self.id = submit(self.client, work=step | {"sweep": {"number": list(range(count))}})
        self.pids = attempts(self.started, min(count, 2))

    def finish(self):
        self.release.touch()
        batch = finished(self.client, self.id)
        found = [item["record_id"] for item in items(self.client, batch, "work")]
        assert found == [undisturbed(number) for number in range(self.count)]
        assert [record.id for record in self.client.records(found)] == found
        assert lost_and_doubled(self.team, self.id) == (0, 0)
        return [job["attempt"] for job in self.client.jobs(self.id, "work")]


def test_a_killed_child(team, tmp_path):
    held = Held(team, tmp_path)
    os.kill(held.pids[0], signal.SIGKILL)
    assert max(held.finish()) >= 2


def test_a_killed_worker(team, tmp_path):
    held = Held(team, tmp_path)
    replace_pool(team, team.pools[-1], *POOL)
    assert max(held.finish()) >= 2


def test_a_child_frozen_past_its_lease_is_fenced_out(team, tmp_path):
    held = Held(team, tmp_path, count=1)
    freeze([psutil.Process(held.pids[0])], until=held.finish)  # the other process does the job meanwhile
    wait_for(lambda: "job discarded" in (log := team.log.read_text()) or "handed to another" in log)
    assert held.finish() == [1, 2]


def test_a_stale_attempt_can_commit_nothing(team, client, tmp_path):
    held = Held(team, tmp_path, count=1)
    row = list(client.jobs(held.id, "work"))[1]
    step_id = team.database.read(
        lambda c: c.exec_driver_sql(f"SELECT step_id FROM jobs WHERE id = {row['id']}").scalar()
    )
    stale = jobs.Job(row["id"], row["attempt"] - 1, step_id, 1, held.id, "tester", "probe", None, {}, False)
    for change, argument in (
        (jobs.succeed, jobs.JobResult(key="k", items=[{"number": -1}])),
        (jobs.fail, "no"),
    ):
        with pytest.raises(jobs.LeaseLost):
            team.database.write(change, stale, argument)
    assert not team.database.write(jobs.renew, stale, 100)
    held.finish()


def test_doubled_messages_run_nothing_twice(team, client, tmp_path):
    held = Held(team, tmp_path)
    broker = Broker(team.redis.url)
    broker.publish([progress.Offer(job["id"], "default") for job in client.jobs(held.id, "work")] * 2)
    broker.close()
    assert sum(held.finish()) - 1 == len(attempts(held.started))


def test_redis_restarted_and_wiped(team, tmp_path):
    held = Held(team, tmp_path)
    team.redis.stop()
    assert team.http("").get("/readyz").status_code == 503
    team.redis.start()
    held.finish()


def test_the_api_killed_between_commit_and_publish(team, client):
    def submit_and_die():
        ids.append(submit(client, work=probe(samples=100)))  # answered, while its publishing hangs
        kill_tree(team.process)

    ids = []
    freeze([psutil.Process(team.redis.process.pid)], until=lambda: (submit_and_die(), team.redis.stop()))
    assert len(team.database.read(recovery.unclaimed, 0)) == 1
    team.redis.start()
    team.start()
    assert items(client, finished(client, ids[0]), "work")[0]["record_id"] == undisturbed(0)


def test_a_job_that_kills_its_worker_fails_after_three_attempts(team, client, tmp_path):
    started = tmp_path / "started"
    batch = run(client, "failed", poison=probe(die=True, started=str(started)), fine=probe(samples=100))
    assert "3 times" in batch["steps"]["poison"]["error"] and batch["steps"]["fine"]["status"] == "succeeded"
    assert len(attempts(started)) == 3
    assert lost_and_doubled(team, batch["id"]) == (0, 0)


def test_a_job_that_takes_too_much_memory_is_stopped(client):
    assert (
        "memory limit of 700 MB"
        in run(client, "failed", big=probe(take_mb=800, sleep_s=60))["steps"]["big"]["error"]
    )


def test_a_worker_finishes_its_jobs_on_sigterm(team, client, tmp_path):
    held = Held(team, tmp_path, count=2)
    pool = team.pools.pop()
    for process in (pool, *children_of(pool)):  # as systemd does
        process.terminate()
    with pytest.raises(subprocess.TimeoutExpired):
        pool.wait(1)
    assert held.finish() == [1, 1, 1]
    assert pool.wait(60) == 0
    team.add_pool(*POOL)


def test_a_job_that_overruns_its_time_is_stopped(team, client):
    team.env["YURE_MAX_JOB_S"] = "4"
    replace_pool(team, team.pools[-1], *POOL)
    del team.env["YURE_MAX_JOB_S"]
    batch = run(client, "failed", slow=probe(sleep_s=200))
    assert "time limit of 4 s" in batch["steps"]["slow"]["error"]
    replace_pool(team, team.pools[-1], *POOL)


def test_postgresql_crashed_and_restarted(postgres, tmp_path):
    with new_postgres_database(postgres.url) as url, team_service(tmp_path, url, **SETTINGS) as team:
        team.add_pool(*POOL)
        held = Held(team, tmp_path)
        postgres.crash()
        try:
            assert team.http().get("/v1/batches").status_code == 503
            held.release.touch()  # so that jobs end while there is nowhere to commit them
        finally:
            postgres.start()
        held.finish()

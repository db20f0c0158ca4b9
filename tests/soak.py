"""Thousands of jobs under random faults, on both databases and several hosts, counting the lost and doubled.

Everything runs on servers that this starts, on loopback or in network namespaces that it makes and removes.
It stops by itself: `make soak`.
"""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import psutil

from support.batches import probe, submit
from support.faults import children_of, freeze, lost_and_doubled, replace_pool, undisturbed
from support.hosts import Hosts, can_make_hosts
from support.servers import Postgres, Redis, Server, kill_tree, new_postgres_database, team_service, wait_for

POOL = ("--processes", 1)
STUCK_S = 300  # with no job done
MOST_GROWTH_MB = 30
CALM_JOBS = 5000
LONG_CUT_S = 45  # past the time after which both sides give up a connection


def faults(server, postgres, lease_s, dice):
    def pool():
        return dice.choice(server.pools)

    def kill_a_child():
        for child in children_of(pool()):
            child.kill()

    def restart_and_wipe_redis():
        server.redis.stop()
        time.sleep(dice.random())
        server.redis.start()

    def kill_the_api():
        kill_tree(server.process)
        server.start()

    def stop_a_worker():
        (old := pool()).terminate()
        old.wait(120)
        replace_pool(server, old, *POOL)

    def crash_postgresql():
        postgres.crash()
        postgres.start()

    return {
        "kill a child": kill_a_child,
        "kill a worker": lambda: replace_pool(server, pool(), *POOL),
        "freeze a child": lambda: freeze(children_of(pool()), lease_s + 2),
        "freeze Redis": lambda: freeze([psutil.Process(server.redis.process.pid)], 4),
        "restart and wipe Redis": restart_and_wipe_redis,
        "kill the API": kill_the_api,
        "stop a worker": stop_a_worker,
    } | ({"crash PostgreSQL": crash_postgresql} if postgres else {})


class Work:
    """Batches of numbered jobs, each of which makes a record that is known beforehand."""

    def __init__(self, server, sleep_s):
        self.server, self.client, self._sleep_s, self._batches = server, server.client(), sleep_s, {}
        self.count = 0

    def add(self, count):
        numbers = list(range(self.count, self.count + count))
        id = submit(self.client, work=probe(samples=100, sleep_s=self._sleep_s, sweep={"number": numbers}))
        self._batches[id], self.count = numbers, self.count + count
        return id

    def left(self):
        return sum(self.client.batch(id)["steps"]["work"]["jobs_left"] for id in self._batches)

    def go_on(self, until=0):
        while (before := self.left()) > until:
            wait_for(lambda: time.sleep(0.5) or self.left() < before, STUCK_S, "the work to go on")

    def is_sound(self, faults_done):
        client, counts = self.client, Counter()
        for id, numbers in self._batches.items():
            lost, doubled = lost_and_doubled(self.server, id)
            jobs = [(job["status"], job["attempt"]) for job in client.jobs(id, "work")][1:]
            done = [number for number, job in zip(numbers, jobs, strict=True) if job[0] == "succeeded"]
            found = list(client.items(id, "work"))
            stored = zip(found, client.records(item["record_id"] for item in found), strict=True)
            wrong = sum(record.id != undisturbed(item["number"]) for item, record in stored)
            wrong += [item["number"] for item in found] != done
            counts.update(lost=lost, doubled=doubled, wrong=wrong, failed=len(jobs) - len(done))
            counts.update({"run again": sum(attempt > 1 for _, attempt in jobs)})
        print(f"  {faults_done.total()} faults: {dict(faults_done)}")
        print(f"  {self.count} jobs: {', '.join(f'{n} {name}' for name, n in counts.items())}", flush=True)
        return not (counts["lost"] or counts["doubled"] or counts["wrong"])


def memory_mb(server):
    pools = [psutil.Process(pool.pid) for pool in server.pools]
    everyone = [psutil.Process(server.process.pid), *pools, *(c for pool in pools for c in children_of(pool))]
    return {process.pid: process.memory_info().rss / 2**20 for process in everyone}


def soak(server, postgres, options, dice):
    work = Work(server, options.sleep_s)
    for _ in range(2):
        server.add_pool(*POOL)
    for start in range(0, options.jobs, options.step_jobs):
        work.add(min(options.step_jobs, options.jobs - start))
    menu, done, turns = faults(server, postgres, options.lease_s, dice), Counter(), []
    while before := work.left():
        # Some work between faults, so that they fall on jobs and not on a service that is still down.
        work.go_on(until=max(before - dice.randint(20, max(options.jobs // 15, 20)), 0))
        turns = turns or dice.sample(list(menu), len(menu))
        with suppress(psutil.NoSuchProcess):
            menu[name := turns.pop()]()
            done[name] += 1
    return work.is_sound(done)


def stays_level(server, job_count):
    """Faults keep replacing the processes, so growth is measured over a calm stretch of the same work."""
    client = server.client()
    readings = []
    for first, count in ((10**6, 1000), (2 * 10**6, job_count)):
        step = probe(samples=100, sweep={"number": list(range(first, first + count))})
        client.wait(submit(client, work=step), progress=False, timeout_s=5 * STUCK_S)
        readings.append(memory_mb(server))
    growth = max(after - readings[0][pid] for pid, after in readings[1].items())
    print(f"  over {job_count} more jobs, the process that grew most gained {growth:.1f} MB")
    return growth < MOST_GROWTH_MB


def one_machine(stack, folder, postgres, options, dice):
    url = stack.enter_context(new_postgres_database(postgres.url)) if postgres else f"sqlite:///{folder}/db"
    server = stack.enter_context(team_service(folder, url, lease_s=options.lease_s))
    return soak(server, postgres, options, dice) & stays_level(server, min(options.jobs, CALM_JOBS))


def several_hosts(stack, folder, options, dice):
    """Each pool in turn is cut off, and must work again afterwards. Then both are, and the batch says so."""
    pools = ("pool1", "pool2")
    hosts = stack.enter_context(closing(Hosts("api", "database", "broker", *pools)))
    with hosts.on("database"):
        postgres = stack.enter_context(closing(Postgres(hosts.address["database"])))
    with hosts.on("broker"):
        stack.callback((redis := Redis(folder, hosts.address["broker"])).stop)
    stack.enter_context(hosts.on("api"))
    settings = {"database_url": postgres.url, "broker_url": redis.url, "lease_s": options.lease_s}
    server = stack.enter_context(closing(Server(folder, workers=0, probe=True, **settings)))
    work, done, pids = Work(server, 0.1), Counter(), {}
    for pool in pools:
        with hosts.on(pool):
            pids[pool] = server.add_pool(*POOL).pid

    def keep_busy():
        if work.left() < 100:
            work.add(200)
        time.sleep(0.2)

    def is_working(pool):
        keep_busy()
        return any(
            f":{pids[pool]}:" in each["name"] and each["running_jobs"] for each in work.client.workers()
        )

    def wait_for_both():
        for pool in pools:
            wait_for(lambda pool=pool: is_working(pool), STUCK_S, f"{pool} to work")

    cuts = [
        (others, long) for others in (["database"], ["broker"], ["database", "broker"]) for long in (0, 1)
    ]
    for others, long in dice.sample(cuts, len(cuts)):
        wait_for_both()
        with hosts.cut([dice.choice(pools)], others):
            before, end = (
                work.count - work.left(),
                time.monotonic() + (LONG_CUT_S if long else 2 * options.lease_s),
            )
            while time.monotonic() < end:
                keep_busy()
            assert work.count - work.left() > before + 5, "the other pool stood still"
        done[f"cut a pool from the {' and the '.join(others)}"] += 1
    for other, words in (("broker", "cannot use the broker"), ("database", "No worker takes")):
        wait_for_both()
        with hosts.cut(pools, [other]):
            id = work.add(10)
            wait_for(lambda id=id, words=words: words in str(work.client.batch(id)["stalled"]), what=words)
        done[f"cut both pools from the {other}"] += 1
    wait_for_both()
    work.go_on()
    return work.is_sound(done)


def main():
    runs = ("sqlite", "postgresql", "hosts")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=runs)
    parser.add_argument("--jobs", type=int, default=5000, help="on each database")
    parser.add_argument("--step-jobs", type=int, default=500, help="in each batch's one step")
    parser.add_argument("--sleep-s", type=float, default=0.02, help="in each job")
    parser.add_argument("--lease-s", type=float, default=3)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    options = parser.parse_args()
    sound = True
    for name in [options.only] if options.only else runs:
        print(f"{name}, seed {options.seed}", flush=True)
        with ExitStack() as stack:
            folder, dice = (
                Path(stack.enter_context(tempfile.TemporaryDirectory())),
                random.Random(options.seed),
            )
            if name != "hosts":
                postgres = stack.enter_context(closing(Postgres())) if name == "postgresql" else None
                sound &= one_machine(stack, folder, postgres, options, dice)
            elif can_make_hosts():
                sound &= several_hosts(stack, folder, options, dice)
            else:
                print("  skipped: network namespaces need Linux, root and iproute2")
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())

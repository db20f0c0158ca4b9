"""The `yure` command as a user runs it, with the embedded service."""

import csv
import json
import signal
import subprocess
import sys
from contextlib import closing

import numpy as np
import psutil
import pytest
import yaml

from stored.snapshot import unpack
from support.batches import FIELD, attempts, finished, probe, run, submit
from support.servers import PROBE, YURE, Server, clean_environment, wait_for, yure


@pytest.fixture
def env(tmp_path):
    return clean_environment(home=tmp_path / "home")


def write_batch(folder, **steps):
    (folder / "batch.yaml").write_text(yaml.safe_dump({"name": "A study", "steps": steps}, sort_keys=False))
    return folder / "batch.yaml"


def started_for(home):
    """Living processes that inherited this data folder."""
    found = []
    for process in psutil.process_iter(["environ", "status"]):
        if (process.info["environ"] or {}).get("YURE_HOME") == str(home) and process.info[
            "status"
        ] != "zombie":
            found.append(process)
    return found


def test_run_writes_the_results_and_leaves_no_process(env, tmp_path, downloads):
    batch = write_batch(
        tmp_path,
        records={"kind": "import", "files": [f"{downloads}/202009*/SYN00[12]*"]},
        field=FIELD | {"realisations": 2},
    )
    done = yure("run", batch, "--out", tmp_path / "out", "--json", "--export", "opensees", env=env)
    assert done.returncode == 0, done.stderr
    steps = json.loads(done.stdout)["steps"]
    assert [item.get("file") for item in steps["records"]["items"]] == [None, None]
    for item in steps["field"]["items"]:
        motion = np.genfromtxt(tmp_path / "out" / item["file"], delimiter=",", names=True)
        assert motion.dtype.names == ("time_s", "h1_gal", "h1_cm_s", "h1_cm")
        assert abs(motion["h1_gal"]).max() == pytest.approx(item["pga_gal"]["h1"], rel=1e-6)
    assert (tmp_path / "out/field/opensees/realisation_1/support_motions.py").exists()
    assert "Plotly.newPlot" in (tmp_path / "out/report.html").read_text()
    wait_for(lambda: not started_for(tmp_path / "home"), 10, "the service to be gone")

    # A smaller study in the same folder leaves none of the earlier motions, and all of the user's files.
    (tmp_path / "out/field/notes.txt").touch()
    done = yure("run", write_batch(tmp_path, field=FIELD), "--out", tmp_path / "out", env=env)
    assert "field  succeeded" in done.stdout
    left = sorted(path.name for path in (tmp_path / "out/field").iterdir())
    assert left == ["A_r0.csv", "B_r0.csv", "items.csv", "notes.txt", "provenance.json"]
    assert not (tmp_path / "out/records").exists()


def test_a_large_step_is_written_whole_and_its_flatfile_is_one_file(env, tmp_path):
    batch = write_batch(
        tmp_path,
        made={"kind": "phase_synthesis", "magnitude": 7, "distance_km": 60, "realisations": 600},
        measured={
            "kind": "measures", "records": "@made", "periods_s": [1], "fourier": "none",
            "sweep": {"damping": [0.02, 0.05]},
        },
    )  # fmt: skip
    done = yure("run", batch, "--out", tmp_path / "out", "--json", env=env)
    assert done.returncode == 0, done.stderr
    made, measured = (step["items"] for step in json.loads(done.stdout)["steps"].values())
    assert len({item["file"] for item in made}) == len(list((tmp_path / "out/made").glob("M7*"))) == 600
    for item in made[::37]:
        gal = np.loadtxt(tmp_path / "out" / item["file"], delimiter=",", skiprows=1, usecols=1)
        assert abs(gal).max() == pytest.approx(item["pga_gal"]["h1"], rel=1e-6)
    assert len({item["table_id"] for item in measured[600:]}) > 1
    assert {item["table_file"] for item in measured[600:]} == {"measured/table_damping_0p05.csv"}
    with (tmp_path / "out/measured/table_damping_0p05.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["record_id"], float(row["psa_gal_h1_1s"])) for row in csv.DictReader(file)]
    assert rows == [(item["record_id"], item["psa_gal"]["h1"][0]) for item in measured[600:]]
    wait_for(lambda: not started_for(tmp_path / "home"), 10, "the writers to be gone")


@pytest.mark.parametrize(
    "text, cause",
    [
        ("steps: {fit: {kind: attenuation_fit, records: '@nowhere'}}", "no step 'nowhere'"),
        ("steps: {a: {kind: import, files: [missing/]}}", "missing does not exist"),
        ("steps:\n\t- a", "Line 2"),
    ],
)
def test_an_invalid_batch_exits_with_2_and_stores_nothing(env, tmp_path, text, cause):
    (tmp_path / "batch.yaml").write_text(text)
    done = yure("run", tmp_path / "batch.yaml", env=env)
    assert done.returncode == 2 and cause in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "home").exists()


def test_commands_find_the_running_server(tmp_path):
    with closing(Server(tmp_path, workers=1, probe=True)) as server:
        wait_for(lambda: "Sign in" in server.log.read_text())
        env, mended = server.env, tmp_path / "mended"
        batch = write_batch(tmp_path, made=probe(samples=100), flaky=probe(fail_unless=str(mended)))
        assert "2 steps" in yure("check", batch, env=env).stdout
        id = yure("submit", batch, env=env).stdout.strip()
        assert server.client().batch(id)["name"] == "A study"
        watched = yure("watch", env=env)
        assert watched.returncode == 1 and "The file is not there." in watched.stdout
        mended.touch()
        assert yure("retry", id, env=env).returncode == 0
        assert id in yure("list", env=env).stdout
        assert (
            yure("export", "last", "made", "--format", "at2", "--out", tmp_path / "at2", env=env).returncode
            == 0
        )
        assert len(list((tmp_path / "at2").glob("*.AT2"))) == 1
        assert "probe 0" in yure("records", "origin=generated", env=env).stdout
        assert "already succeeded" in yure("cancel", id, env=env).stderr
        assert "running on" in yure("serve", "--port", 0, env=env).stderr

        token = yure("token", "create", "guest", "--role", "viewer", env=env).stdout
        guest = env | {"YURE_URL": server.url, "YURE_TOKEN": token, "YURE_HOME": str(tmp_path / "elsewhere")}
        assert json.loads(yure("show", id, "--json", env=guest).stdout)["status"] == "succeeded"
        assert "needs the role member" in yure("delete", id, env=guest).stderr
        [token_id] = (
            line.split()[0] for line in yure("token", "list", env=env).stdout.splitlines() if "guest" in line
        )
        yure("token", "revoke", token_id, env=env)
        assert "valid token" in yure("list", env=guest).stderr
        assert (tmp_path / "home/token").stat().st_mode & 0o077 == 0


def test_the_launcher_restarts_what_dies_and_starts_cleanly_after_a_crash(tmp_path):
    with closing(Server(tmp_path, workers=1, probe=True, lease_s=3)) as server:
        client, home = server.client(), tmp_path / "home"
        run(client, one=probe())
        for child in psutil.Process(server.process.pid).children():  # the broker and the pool
            child.kill()
        started, release = tmp_path / "started", tmp_path / "release"
        id = submit(client, held=probe(started=str(started), wait_for=str(release)))
        attempts(started)
        server.process.kill()
        server.process.wait()
        wait_for(lambda: not started_for(home), 10, "its children to go with it")
        server.start()
        attempts(started, 2)
        server.process.terminate()  # this time it finishes the job first
        release.touch()
        assert server.process.wait(120) == 0
        wait_for(lambda: not started_for(home), 10, "its children to go with it")
        server.start()
        assert finished(client, id)["steps"]["held"]["item_count"] == 1
        assert len(attempts(started)) == 2


def test_two_runs_share_a_new_data_folder(env, tmp_path):
    batch = write_batch(tmp_path, field=FIELD | {"sweep": {"seed": list(range(20))}})
    command = [YURE, "run", batch, "--json", "--workers", "1", "--no-reuse"]
    runs = [subprocess.Popen(command, env=env, stdout=subprocess.PIPE) for _ in range(2)]
    first, second = (json.loads(run.communicate(timeout=300)[0])["steps"]["field"] for run in runs)
    assert first["item_count"] == 40 and first["items"] == second["items"]


def test_a_used_folder_starts_its_first_worker_early_and_others_only_if_needed(env, tmp_path):
    """The first run also migrates the folder, under a worker that has started already."""
    home, env = tmp_path / "home", env | {"PYTHONPATH": str(PROBE)}
    unpack("0001", home / "yure.sqlite")

    def pool_sizes():
        wait_for(lambda: not started_for(home), 10, "the service to be gone")
        lines = [json.loads(line) for line in (home / "service.log").read_text().splitlines()]
        assert not [line for line in lines if line["level"] == "error" or line["logger"] == "yure.launcher"]
        (home / "service.log").unlink()
        return sorted(line["processes"] for line in lines if line["message"] == "worker started")

    assert yure("run", write_batch(tmp_path, one=probe()), env=env).returncode == 0
    assert pool_sizes() == [1]
    started, release = tmp_path / "started", tmp_path / "release"
    held = probe(started=str(started), wait_for=str(release), sweep={"number": [1, 2]})
    with subprocess.Popen(
        [YURE, "run", write_batch(tmp_path, two=held), "--workers", "2"], env=env
    ) as process:
        try:
            attempts(started, 2)
        finally:
            release.touch()
    assert (process.returncode, pool_sizes()) == (0, [1, 1])
    assert yure("run", write_batch(tmp_path, invalid=probe(number="none")), env=env).returncode == 2
    wait_for(lambda: not started_for(home), 10, "the service to be gone")


def test_ctrl_c_cancels_the_batch(env, tmp_path):
    env |= {"PYTHONPATH": str(PROBE)}
    batch = write_batch(tmp_path, held=probe(started=str(tmp_path / "started"), sleep_s=200))
    with subprocess.Popen(
        [YURE, "run", batch, "--workers", "1"],
        env=env,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    ) as process:
        attempts(tmp_path / "started")
        process.send_signal(signal.SIGINT)
        said = process.communicate(timeout=60)[1]
    assert "yure retry" in said and "Traceback" not in said
    assert json.loads(yure("list", "--json", env=env).stdout)[0]["status"] == "cancelled"


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"database_url": "mysql://x"}, "A database URL is"),
        ({"lease_s": "soon"}, "YURE_LEASE_S"),
        ({}, "YURE_BROKER_URL"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, settings, cause):
    broker = {"broker_url": f"redis+socket://{tmp_path}/none"} if settings else {}
    done = yure("worker", env=clean_environment(home=tmp_path, **broker, **settings))
    assert done.returncode == 1 and cause in done.stderr and "Traceback" not in done.stderr


def test_help_and_the_api_start_without_the_compiler():
    loaded = "import sys, {}; print(*sorted({{'numba', 'obspy', 'numpy'}} & set(sys.modules)))"
    every_kind = "yure_api.app, yure.batch.schema as s; s.batch_schema()"
    for modules, expected in (("yure_cli.main", ""), (every_kind, "numpy")):
        assert (
            subprocess.check_output([sys.executable, "-c", loaded.format(modules)], text=True).strip()
            == expected
        )


def test_the_demo_on_one_earthquake_holds_b_and_says_so(env, tmp_path, downloads):
    done = yure("demo", "--records", next(downloads.glob("202009*")), "--out", tmp_path / "demo", env=env)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "held at the Hokkaido value" in done.stdout
    steps = json.loads((tmp_path / "demo/results.json").read_text())["steps"]
    assert steps["region"]["items"][0]["coefficients"]["b"] == 0.567
    assert steps["check"]["summaries"][0]["passed"]
    assert len(list((tmp_path / "demo/supports/opensees").rglob("*_disp.txt"))) == 3 * 5
    assert not (tmp_path / "home").exists()

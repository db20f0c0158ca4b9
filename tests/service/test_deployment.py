"""The Compose file and the wheel. No container is run: the same commands and settings run as processes."""

import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import ExitStack
from pathlib import Path

import yaml

from support.batches import FIELD, run
from support.data import ROOT
from support.servers import (
    YURE,
    Redis,
    clean_environment,
    free_port,
    kill_tree,
    new_postgres_database,
    wait_for,
    yure,
)
from yure_cli import Client
from yure_worker.settings import Settings

BIN = Path(sys.executable).parent
COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_the_compose_file_fits_the_compose_schema():
    command = [BIN / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_no_password_has_a_default_and_the_image_is_not_root():
    assert set(re.findall(r"\$\{\w+_PASSWORD(..)", COMPOSE.read_text())) == {":?"}
    assert re.search(r"^USER yure$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    assert not {"ports", "container_name"} & SERVICES["worker"].keys()  # either would forbid --scale


def test_a_worker_is_given_longer_to_stop_than_a_job_may_take():
    assert (
        60 * int(SERVICES["worker"]["stop_grace_period"].removesuffix("m"))
        > Settings.model_fields["max_job_s"].default
    )


def test_the_compose_commands_run_a_study_with_two_workers(postgres_url, tmp_path, downloads):
    with ExitStack() as stack:
        redis, port = Redis(tmp_path), str(free_port())
        stack.callback(redis.stop)
        url = stack.enter_context(new_postgres_database(postgres_url))
        env = clean_environment(home=tmp_path / "home", database_url=url, broker_url=redis.url)
        assert SERVICES["api"]["environment"].keys() <= env.keys()

        def here(words):  # on loopback and a free port, with one process to a worker
            text = (re.sub(r"\$\{.*", "1", word).replace("8017", port) for word in words)
            return [word.replace("0.0.0.0", "127.0.0.1") for word in text]

        def healthy(service):
            program, *words = here(SERVICES[service]["healthcheck"]["test"][1:])
            local = env | {"no_proxy": "*"}
            return (
                subprocess.run(
                    [BIN / program, *words], env=local, capture_output=True, check=False
                ).returncode
                == 0
            )

        assert "Run `yure migrate`" in yure(*here(SERVICES["worker"]["command"]), env=env).stderr
        assert yure(*SERVICES["migrate"]["command"], env=env).returncode == 0
        assert not healthy("worker")
        for service in ("api", "worker", "worker"):
            stack.callback(kill_tree, subprocess.Popen([YURE, *here(SERVICES[service]["command"])], env=env))
        wait_for(lambda: healthy("api") and healthy("worker"))
        token = yure("token", "create", "first", "--role", "admin", env=env).stdout
        client = stack.enter_context(Client(f"http://127.0.0.1:{port}", token))
        wait_for(lambda: len(client.workers()) == 2)
        batch = run(
            client,
            records={"kind": "import", "files": [downloads]},
            region={"kind": "attenuation_fit", "records": "@records"},
            motions={
                "kind": "phase_synthesis",
                "magnitude": 7,
                "distance_km": 80,
                "sweep": {"seed": list(range(12))},
            },
            field=FIELD | {"method": "ar"},
        )
        assert len({job["worker"] for step in batch["steps"] for job in client.jobs(batch["id"], step)}) == 2


def test_the_wheel_built_from_the_images_files_holds_every_file_of_the_packages(tmp_path):
    copied = re.findall(r"^COPY (.+) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    for name in " ".join(copied).split():
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / ".gitignore", tmp_path)  # what git ignores drops out of a wheel without a word
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=tmp_path, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info" not in name}
    sources = [p for p in tmp_path.glob("*/yure*/**/*") if p.is_file() and "__pycache__" not in p.parts]
    assert packed == {"/".join(path.relative_to(tmp_path).parts[1:]) for path in sources}

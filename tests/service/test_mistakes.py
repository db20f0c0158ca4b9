"""Slips at the command line and over HTTP are named, and never pass for something else."""

import re
from email.message import EmailMessage

import pytest

from support.batches import FIELD, run
from support.servers import clean_environment, wait_for, yure
from yure_cli import ServiceError


@pytest.mark.parametrize(
    "route, name, hint",
    [
        ("/v1/records/rec_1/export", "units", "Did you mean 'unit'?"),
        ("/v1/batches/bat_1/steps/made/export", "units", "Did you mean 'unit'?"),
        ("/v1/kinds", "name", "This takes none."),
        ("/v1/records.csv", "limit", "This takes station, event"),
        ("/v1/batches", "state", "Did you mean 'status'?"),
        ("/v1/models", "tpye", "Did you mean 'type'?"),
        ("/v1/files/file_1", "format", "This takes none."),
    ],
)
def test_an_unknown_query_parameter_is_refused(server, route, name, hint):
    answer = server.http().get(route, params={name: "g"})
    [error] = answer.json()["errors"]
    assert (answer.status_code, error["parameter"]) == (422, name)
    assert hint in error["detail"]


def test_the_client_takes_one_id_for_a_list_and_asks_for_a_missing_step(server, tmp_path):
    client = server.client()
    batch = run(client, made=FIELD)
    id = next(client.items(batch["id"], "made"))["record_id"]
    assert [record.id for record in client.records(id)] == [id]
    with pytest.raises(ServiceError, match="step to export: one of made"):
        client.export(batch["id"], tmp_path)
    (tmp_path / "unused.txt").write_text(batch["id"])
    [file] = client.upload(tmp_path / "unused.txt")
    client.delete(file)
    assert server.http().get(f"/v1/files/{file}").status_code == 404


@pytest.mark.parametrize("route", ["/healthz", "/readyz", "/v1/batches", "/v1/records.csv"])
def test_head_is_answered_as_get_is(server, route):
    answer = server.http().head(route)
    assert (answer.status_code, answer.content) == (200, b"")


@pytest.mark.parametrize(
    "name, saved",
    [
        ("解析", "解析"),
        ("dir/RSN6_IMPVALL.I_I-ELC180.AT2", "RSN6_IMPVALL.I_I-ELC180.AT2"),
        ("築館 100%;1.NS", "築館 100%;1.NS"),
        ('a"b\r\n\\c.txt', "a_b___c.txt"),
    ],
)
def test_a_download_keeps_its_name(server, name, saved):
    id = server.http().post("/v1/files", params={"name": name}, content=b"1").json()["id"]
    header = server.http().get(f"/v1/files/{id}").headers["content-disposition"]
    (message := EmailMessage())["Content-Disposition"] = re.sub(
        r'filename=".*"; ', "", header
    )  # as browsers do
    assert header.isascii() and message.get_filename() == saved


def test_a_wrong_route_is_named(server):
    http = server.http()
    assert "no route GET /v1/v1/batches" in http.get("/v1/v1/batches").json()["detail"]
    assert "no route PUT /v1/batches" in http.put("/v1/batches").json()["detail"]


@pytest.mark.parametrize("route", ["/v1/batches", "/v1/files?name=a"])
def test_a_form_is_told_from_a_body(server, route):
    assert "--data-binary" in server.http().post(route, files={"file": b"steps: {}"}).json()["detail"]


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["records", "min_magnitude>=6"], "written name=value"),
        (["records", "station=NOWHERE", "--flatfile", "found.csv"], "No record matches"),
        (["records", "--flatfile", "absent/found.csv"], "no folder absent"),
        (["delete", "last"], "give its id"),
        (["backup", "absent/yure.backup"], "no folder absent"),
        (["--home", "misspelt", "backup", "yure.backup"], "misspelt holds no database"),
    ],
)
def test_a_command_that_cannot_do_its_work_says_why_and_writes_nothing(server, tmp_path, arguments, cause):
    done = yure(*arguments, env=server.env | {"YURE_TOKEN": server.token}, cwd=tmp_path)
    assert (done.returncode, list(tmp_path.iterdir())) == (1, [])
    assert cause in done.stderr


def test_a_list_of_records_says_that_it_was_cut_short(server):
    run(server.client(), field=FIELD)
    done = yure("records", "--limit", 1, env=server.env | {"YURE_TOKEN": server.token})
    assert "These are the newest 1." in done.stdout


def test_a_command_on_the_local_database_says_so_when_a_server_is_set(server, tmp_path):
    done = yure("token", "create", "me", env=clean_environment(home=tmp_path, url=server.url))
    assert "not through YURE_URL" in done.stderr
    assert done.stdout.startswith("yure_") and len(done.stdout.split()) == 1


def test_a_colleague_sees_the_servers_workers(server, tmp_path):
    [pool] = wait_for(server.client().workers)
    env = clean_environment(home=tmp_path, url=server.url, token=server.token)
    assert pool["name"] in yure("workers", env=env).stdout


@pytest.mark.parametrize("encoding, count", [("cp1251", 1), ("utf-8", 0)])
def test_a_guessed_encoding_of_a_batch_file_is_said(tmp_path, encoding, count):
    text = "name: Мост\nsteps: {a: {kind: phase_synthesis, magnitude: 7, distance_km: 50}}"
    (tmp_path / "batch.yaml").write_text(text, encoding=encoding)
    done = yure("check", tmp_path / "batch.yaml", env=clean_environment(home=tmp_path))
    assert done.returncode == 0 and done.stderr.count("is not UTF-8, and was read as") == count


def test_an_empty_list_points_to_the_demos_own_database(tmp_path):
    assert "--home yure-demo/data" in yure("list", env=clean_environment(home=tmp_path)).stdout

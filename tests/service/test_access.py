"""Who gets in, what the limits refuse, and what any request at all is answered with."""

import json
import re
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest
import sqlalchemy as sa

from support.batches import FIELD, finished, items, probe, run, submit
from support.servers import team_service, wait_for
from yure_cli import ServiceError
from yure_db import tables

OWN_PAGE = {"X-Requested-With": "yure"}
BATCH = {"steps": {"field": FIELD}}
LIMITS = {
    "max_upload_mb": 6,
    "max_request_mb": 1,
    "max_batch_jobs": 50,
    "max_waiting_jobs": 60,
    "max_record_samples": 9000,
}


@pytest.fixture(scope="module")
def team(database_url, tmp_path_factory):
    with team_service(tmp_path_factory.mktemp("team"), database_url, **LIMITS) as server:
        server.add_pool("--processes", 1, "--queue", "default")
        yield server


def stored(team):
    counted = (tables.batches, tables.objects, tables.blobs)
    return team.database.read(
        lambda c: [c.scalar(sa.select(sa.func.count()).select_from(t)) for t in counted]
    )


def test_every_route_needs_a_token_but_health_and_sign_in(team):
    paths = team.http().get("/openapi.json").json()["paths"] | {"/openapi.json": {"get": {}}}
    for http in (team.http(""), team.http("yure_wrong")):
        let_in = {
            f"{method} {path}"
            for path, methods in paths.items()
            for method in methods
            if http.request(method, re.sub(r"{\w+}", "x", path)).status_code != 401
        }
        assert let_in == {"get /healthz", "get /readyz", "post /v1/session"}


def test_a_viewer_changes_nothing(team):
    viewer = team.http(team.new_token("guest", "viewer"))
    assert viewer.get("/v1/batches").status_code == 200
    for path, methods in viewer.get("/openapi.json").json()["paths"].items():
        for method in methods.keys() - {"get"} if not path.startswith("/v1/session") else ():
            assert viewer.request(method, re.sub(r"{\w+}", "x", path)).status_code == 403, (method, path)


def test_only_the_owner_or_an_admin_cancels_or_deletes(team):
    owner, other = (team.client(team.new_token(name, "member")) for name in ("first", "second"))
    batch = run(owner, made=probe(samples=10, number=7))
    [record] = (item["record_id"] for item in items(other, batch, "made"))
    assert batch["owner"] == team.http().get(f"/v1/records/{record}").json()["owner"] == "first"
    for act, id in [
        (other.cancel, batch["id"]),
        (other.retry, batch["id"]),
        (other.delete, batch["id"]),
        (other.delete, record),
    ]:
        with pytest.raises(ServiceError, match="This is first's") as refusal:
            act(id)
        assert refusal.value.status == 403
    owner.delete(record)
    team.client().delete(batch["id"])


def test_tokens_are_stored_hashed_and_revoked_with_their_sessions(team):
    admin, browser = team.http(), team.http("")
    made = admin.post("/v1/tokens", json={"name": "colleague", "role": "member"}).json()
    assert team.http(made["token"]).get("/v1/tokens").status_code == 403
    signed_in = browser.post("/v1/session", json={"token": made["token"]}, headers=OWN_PAGE)
    assert "httponly" in signed_in.headers["set-cookie"].lower()
    assert browser.get("/v1/me").json() == {"name": "colleague", "role": "member"}
    rows = str(team.database.read(lambda c: c.execute(sa.select(tables.tokens)).all()))
    assert not any(secret in rows for secret in (made["token"], *browser.cookies.values()))
    assert admin.delete(f"/v1/tokens/{made['id']}").status_code == 204
    assert browser.get("/v1/me").status_code == team.http(made["token"]).get("/v1/me").status_code == 401
    assert made["token"] not in team.log.read_text()


def test_a_token_shows_its_last_use_and_expires_with_its_sessions(team):
    def listed():
        return next(token for token in admin.get("/v1/tokens").json() if token["id"] == made["id"])

    admin, browser = team.http(), team.http("")
    wanted = {"name": "visitor", "role": "viewer"}
    assert admin.post("/v1/tokens", json=wanted | {"expires_in_days": 0}).status_code == 422
    made = admin.post("/v1/tokens", json=wanted | {"expires_in_days": 2}).json()
    created, expires = (datetime.fromisoformat(listed()[key]) for key in ("created_at", "expires_at"))
    assert (expires - created).total_seconds() == pytest.approx(2 * 86400, abs=1) and not listed()[
        "last_used_at"
    ]
    browser.post("/v1/session", json={"token": made["token"]}, headers=OWN_PAGE)
    assert browser.get("/v1/me").is_success
    wait_for(lambda: listed()["last_used_at"])
    three_days_on = tables.tokens.update().values(expires_at=tables.tokens.c.expires_at - 3 * 86400)
    team.database.write(lambda connection: connection.execute(three_days_on))
    assert browser.get("/v1/me").status_code == team.http(made["token"]).get("/v1/me").status_code == 401
    assert team.client().sign_in_link() and listed()  # clearing out old sessions leaves it in the list


def test_a_sign_in_link_works_once_and_its_session_only_from_our_pages(team):
    secret = team.client().sign_in_link().partition("#")[2]
    assert team.http(secret).get("/v1/me").status_code == 401
    browser = team.http("")
    assert browser.post("/v1/session", json={"token": secret}, headers=OWN_PAGE).status_code == 200
    assert team.http("").post("/v1/session", json={"token": secret}, headers=OWN_PAGE).status_code == 401
    assert browser.post("/v1/batches/check", json=BATCH).status_code == 403
    assert (
        browser.post(
            "/v1/batches/check", json=BATCH, headers=OWN_PAGE | {"Sec-Fetch-Site": "same-site"}
        ).status_code
        == 403
    )
    assert browser.post("/v1/batches/check", json=BATCH, headers=OWN_PAGE).status_code == 200
    cookies = dict(browser.cookies)
    browser.delete("/v1/session", headers=OWN_PAGE)
    browser.cookies.update(cookies)
    assert browser.get("/v1/me").status_code == 401


def test_an_invalid_batch_is_refused_whole_and_points_to_its_fields(team):
    before = stored(team)
    steps = {
        "good": FIELD,
        "bad": FIELD | {"rms_gal": float("nan"), "sead": 1},
        "path": {"kind": "import", "files": ["records/"]},
    }
    answer = team.http().post("/v1/batches", content=json.dumps({"steps": steps}))
    assert (answer.status_code, answer.headers["content-type"]) == (422, "application/problem+json")
    pointers = {error["pointer"] for error in answer.json()["errors"]}
    assert pointers == {"#/steps/bad/rms_gal", "#/steps/bad/sead", "#/steps/path/files"}
    assert team.http().get("/v1/batches", params={"limit": 0}).json()["errors"][0]["parameter"] == "limit"
    assert stored(team) == before


def test_the_client_uploads_nothing_for_an_invalid_batch(team, downloads):
    before = stored(team)
    with pytest.raises(ServiceError, match="nowhere"):
        submit(
            team.client(),
            records={"kind": "import", "files": [downloads]},
            site={"kind": "hv", "records": "@nowhere"},
        )
    assert stored(team) == before


def test_an_upload_over_the_limit_is_refused_and_one_within_it_comes_back(team):
    http, before = team.http(), stored(team)
    for body in (bytes(7 * 2**20), (bytes(2**20) for _ in range(7))):  # with and without a stated length
        answer = http.post("/v1/files", params={"name": "big"}, content=body)
        assert answer.status_code == 413 and "YURE_MAX_UPLOAD_MB" in answer.json()["detail"]
    assert stored(team) == before
    for content in (bytes(range(251)) * 20_000, b""):  # two chunks, and none
        id = http.post("/v1/files", params={"name": "fine"}, content=content).json()["id"]
        assert http.get(f"/v1/files/{id}").content == content


def test_requests_aliases_and_jobs_are_limited(team):
    http = team.http()
    assert http.post("/v1/batches", content=b" " * (2**20 + 1)).status_code == 413
    aliases = "a0: &a0 [x]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 10}]\n" for i in range(1, 12))
    assert "aliases expand" in http.post("/v1/batches", content=aliases).json()["detail"]
    many = {"steps": {"many": probe(sweep={"number": list(range(51))})}}
    assert "the limit is 50" in http.post("/v1/batches", json=many).json()["detail"]
    split = run(team.client(), "failed", field=FIELD | {"realisations": 100_000})
    assert "50 jobs" in split["steps"]["field"]["error"]
    assert (
        "the limit is 9,000"
        in run(team.client(), "failed", long=probe(samples=9001))["steps"]["long"]["error"]
    )


def test_each_users_waiting_jobs_are_limited(team, tmp_path):
    busy, other = (team.client(team.new_token(name, "member")) for name in ("busy", "idle"))
    step = probe(wait_for=str(tmp_path / "release"), sweep={"number": list(range(40))})
    first = submit(busy, many=step)
    with pytest.raises(ServiceError, match="80 jobs waiting; the limit is 60") as refusal:
        submit(busy, many=step)
    assert refusal.value.status == 429
    second = submit(other, many=step)
    (tmp_path / "release").touch()
    finished(busy, first)
    finished(other, second)


def test_a_step_that_splits_into_too_many_waiting_jobs_is_refused(team):
    client = team.client(team.new_token("splitter", "member"))
    waiting = submit(client, field=FIELD | {"sweep": {"seed": list(range(40))}})  # for a pool that takes it
    split = run(client, "failed", field=FIELD | {"duration_s": 80, "realisations": 3000})
    assert "jobs waiting; the limit is 60" in split["steps"]["field"]["error"]
    assert len(list(client.jobs(split["id"], "field"))) == 1
    client.cancel(waiting)


def test_heavy_jobs_wait_for_a_pool_that_takes_them(team):
    client = team.client()
    heavy = submit(client, field=FIELD)
    run(client, light=probe(sweep={"number": [1, 2, 3]}))
    assert [(job["queue"], job["status"]) for job in client.jobs(heavy, "field")][1:] == [("heavy", "queued")]
    pool = team.add_pool("--processes", 1, "--queue", "heavy")
    finished(client, heavy)
    pool.terminate()
    assert pool.wait(60) == 0


def test_schemathesis_finds_no_server_error(team, tmp_path):
    client = team.client()
    batch = run(client, field=probe(samples=100, number=8))
    [record] = (item["record_id"] for item in items(client, batch, "field"))
    # Real ids, so that requests get past the 404.
    (tmp_path / "schemathesis.toml").write_text(
        f'[[operations]]\ninclude-path-regex = "batches/.id./(steps|report)"\n'
        f'parameters = {{ id = "{batch["id"]}", step = "field" }}\n'
        f'[[operations]]\ninclude-path-regex = "records/.id./"\nparameters = {{ id = "{record}" }}\n'
    )
    command = [
        Path(sys.executable).with_name("schemathesis"), "run", f"{team.url}/openapi.json",
        "--header", f"Authorization: Bearer {team.new_token('fuzzer', 'member')}",
        "--checks", "not_a_server_error,status_code_conformance,content_type_conformance",
        "--phases", "fuzzing", "--max-examples", "12", "--seed", "1", "--generation-database", "none",
        "--suppress-health-check", "all",
    ]  # fmt: skip
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=900, check=False)
    assert done.returncode == 0, done.stdout[-6000:]
    assert '"status": 500' not in team.log.read_text()

import shutil
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from support.servers import Server

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A server of these tests' own, since they count what its lists hold."""
    with closing(Server(tmp_path_factory.mktemp("site"), workers=1)) as running:
        yield running


@pytest.fixture(scope="session")
def idle_site(tmp_path_factory):
    """With no worker, so that a batch stays queued. Tests leave it empty."""
    with closing(Server(tmp_path_factory.mktemp("idle"), workers=0)) as running:
        yield running


@pytest.fixture(scope="session")
def run(site):
    """Runs steps to their end, and gives the batch's id."""
    client = site.client()

    def run(name="Untitled", status="succeeded", **steps):
        batch = client.wait(client.submit({"name": name, "steps": steps}), progress=False)
        assert batch["status"] == status, batch
        return batch["id"]

    return run


@pytest.fixture(scope="session")
def study(site, run, downloads):
    """A batch that made records, a motion from one of them, a model and a table."""
    id = run(
        "Harbour study",
        records={"kind": "import", "files": [str(path) for path in sorted(downloads.glob("*/SYN00[1-3]*"))]},
        filtered={
            "kind": "process",
            "records": {"from": "@records", "station": "SYN001", "min_magnitude": 7.3},
            "operations": [{"filter": {"low_cut_hz": 0.2}}],
        },
        fit={"kind": "attenuation_fit", "records": "@records"},
        field={
            "kind": "multipoint",
            "supports": [{"name": "A1"}, {"name": "P1", "east_m": 120}],
            "predominant_frequency_hz": 2,
            "pga_gal": 300,
            "apparent_velocity_m_s": 1000,
            "duration_s": 20,
            "realisations": 40,
            "seed": 4242,
        },
    )
    client = site.client()
    return SimpleNamespace(
        id=id, **{step: list(client.items(id, step)) for step in client.batch(id)["steps"]}
    )


@pytest.fixture(scope="session")
def marked_up(site, run, tmp_path_factory):
    """A batch in which everything that a user can name is named like markup."""
    name = "</script><script>window.ran=1</script><script><img src=x onerror='window.ran=1'>"
    path = tmp_path_factory.mktemp("named") / "plain.txt"
    np.savetxt(path, np.sin(np.arange(600) / 5) * np.hanning(600))
    upload = site.http().post("/v1/files", params={"name": f"{name}.txt"}, content=path.read_bytes())
    facts = {"station": {"code": name[:40], "network": name[:40]}, "event": {"name": name}, "tags": [name]}
    step = {"kind": "import", "files": [upload.json()["id"]], "unit": "gal", "time_step_s": 0.01, **facts}
    id = run(name, records=step)
    [item] = site.client().items(id, "records")
    return SimpleNamespace(id=id, name=name, record_id=item["record_id"])


@pytest.fixture(scope="module")
def browser():
    """For one module only: while Playwright runs, its event loop is in other tests' way."""
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        path = shutil.which("chromium") or shutil.which("chromium-browser") or driver.chromium.executable_path
        if not Path(path).exists():
            pytest.skip("no Chromium: `playwright install chromium` fetches one")
        playwright.expect.set_options(timeout=90_000)
        with closing(driver.chromium.launch(executable_path=path, args=QUIET)) as running:
            yield running


@pytest.fixture
def page(browser, site):
    """Fails the test if a script fails, or if anything is asked of another host."""
    faults = []

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "blob:", "data:", "file:")):
            faults.append(request.url)

    def note_message(message):
        if message.type == "error" and "responded with a status of 4" not in message.text:
            faults.append(message.text)

    with closing(browser.new_context(base_url=site.url)) as context:
        context.set_default_timeout(90_000)
        context.on("request", note_request)
        context.on("console", note_message)
        context.on("weberror", lambda error: faults.append(str(error.error)))
        yield context.new_page()
    assert faults == []

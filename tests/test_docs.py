"""The manual is true: its examples run, its links lead somewhere, and its tables match the code."""

import re
import runpy
import shutil

import pytest

from support.batches import finished
from support.data import ROOT
from yure_cli.commands import demo
from yure_worker.settings import Settings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language, holding=""):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, code in enumerate(
            re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)
        )
        if re.search(holding, code, re.M)
    ]


@pytest.fixture(scope="module")
def folder(tmp_path_factory, downloads):
    copy = shutil.copytree(ROOT / "examples", tmp_path_factory.mktemp("manual") / "examples")
    (copy / "downloads").symlink_to(downloads)
    return copy


@pytest.mark.parametrize(
    "text",
    blocks("yaml", "^steps:")
    + [pytest.param(p.read_text(), id=p.name) for p in sorted(ROOT.glob("examples/*.yaml"))],
)
def test_a_batch_runs_and_has_its_figures(text, folder, server):
    (folder / "example.yaml").write_text(text)
    client = server.client()
    batch = finished(client, client.submit(folder / "example.yaml"))
    for name, step in batch["steps"].items():
        figures = client.figures(batch["id"], name)
        assert all(figure["data"] for figure in figures)
        assert figures or step["kind"] == "import_table" or step["item_count"] == 1, name


@pytest.mark.parametrize("code", blocks("python"))
def test_python_runs(code, folder, server, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("YURE_URL", server.url)
    monkeypatch.setenv("YURE_TOKEN", server.token)
    (folder / "example.py").write_text(code)
    assert runpy.run_path("example.py")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!http)(\S+?)\)", page.read_text())
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_reference_page_is_current():
    made = runpy.run_path(str(ROOT / "docs/make_reference.py"))["reference"]()
    assert (ROOT / "docs/kinds.md").read_text() == made, "run `make reference`"


def test_the_walk_through_is_the_demo():
    assert demo._study(None, None).partition("\nname:")[2] in (ROOT / "docs/walkthrough.md").read_text()


def test_the_settings_are_as_stated():
    stated = dict(re.findall(r"^\| `YURE_(\w+)` \|(.*?)\|", (ROOT / "docs/operations.md").read_text(), re.M))
    assert stated.keys() == {name.upper() for name in Settings.model_fields}
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, int):
            assert int(stated[name.upper()]) == field.default

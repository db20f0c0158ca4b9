"""The manual is true: its examples run, its links lead somewhere, and its tables match the code."""

import re
import runpy
import shutil

import pytest
import yaml

from support.batches import finished
from support.data import ROOT
from yure_cli.commands import demo
from yure_worker.settings import Settings

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
README = (ROOT / "README.md").read_text()
WALK_THROUGH = (ROOT / "docs/walkthrough.md").read_text()
EXAMPLES = sorted(ROOT.glob("examples/*.yaml"))


def _steps(batch_text):
    return batch_text.partition("\nname:")[2]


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
    + [pytest.param(p.read_text(), id=p.name) for p in EXAMPLES if _steps(p.read_text()) not in WALK_THROUGH],
)
def test_a_batch_runs_and_has_its_figures(text, folder, server):
    (folder / "example.yaml").write_text(text)
    client = server.client()
    batch = finished(client, client.submit(folder / "example.yaml"))
    for name, step in batch["steps"].items():
        figures = client.figures(batch["id"], name)
        assert all(figure["data"] for figure in figures)
        assert figures or step["kind"] == "import_table" or step["item_count"] == 1, name
        assert text not in WALK_THROUGH + README or not step["warnings"]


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


def test_every_table_has_the_rule_that_makes_it_one():
    assert not [page.name for page in PAGES if re.search(r"\n\n\|.*\n(?!\| ?:?---)", page.read_text())]


def test_every_page_is_in_the_sites_navigation():
    listed = set(re.findall(r"docs/\S+\.md", (ROOT / "mkdocs.yml").read_text()))
    assert {page.relative_to(ROOT).as_posix() for page in (ROOT / "docs").rglob("*.md")} <= listed


def test_the_reference_page_is_current():
    made = runpy.run_path(str(ROOT / "docs/make_reference.py"))["reference"]()
    assert (ROOT / "docs/kinds.md").read_text() == made, "run `make reference`"


def test_the_walk_through_is_the_demo_and_the_examples():
    studies = [(ROOT / f"examples/{name}.yaml").read_text() for name in ("road-bridge", "quay")]
    assert all(_steps(study) in WALK_THROUGH for study in (demo._study(None, None), *studies))


def test_the_walk_throughs_advice_can_be_followed(folder, server):
    """All at once, since none of it may get in the way of the rest."""
    study, client = yaml.safe_load(demo._study(None, None)), server.client()
    advice = re.findall(r"^\| [^|]+ \| `(\w+)` \| `(.+: .+)` \|$", WALK_THROUGH, re.M)
    for step, change in advice:
        study["steps"][step] |= yaml.safe_load(change)
    (folder / "advised.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    batch = finished(client, client.submit(folder / "advised.yaml"))
    supports = list(client.items(batch["id"], "supports"))
    assert len(advice) == 5 and not any(step["warnings"] for step in batch["steps"].values())
    assert (
        len(supports) == 7 * 5
        and supports[1]["delay_s"] == 60 / 800
        and set(supports[0]["pga_gal"]) == {"h1", "h2"}
    )


def test_the_settings_are_as_stated():
    stated = dict(re.findall(r"^\| `YURE_(\w+)` \|(.*?)\|", (ROOT / "docs/operations.md").read_text(), re.M))
    assert stated.keys() == {name.upper() for name in Settings.model_fields}
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, int):
            assert int(stated[name.upper()]) == field.default

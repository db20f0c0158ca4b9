"""The report on paper."""

import unicodedata

import pytest
from pypdf import PdfReader

from support.data import ROOT

HEADINGS = {
    "en": ("What was asked", "Design assumptions", "The motions", "Fit to the target", "Cautions"),
    "ja": ("検討内容", "設計条件", "作成した地震動", "目標スペクトルへの適合", "留意事項"),
}


@pytest.fixture(scope="module")
def studies(site, downloads, tmp_path_factory):
    """The ids of the examples' batches."""
    folder, client = tmp_path_factory.mktemp("examples"), site.client()
    (folder / "downloads").symlink_to(downloads)
    ids = {}
    for name in ("quay", "road-bridge"):
        (folder / f"{name}.yaml").write_bytes((ROOT / f"examples/{name}.yaml").read_bytes())
        batch = client.wait(client.submit(folder / f"{name}.yaml"), progress=False)
        assert batch["status"] == "succeeded"
        ids[name] = batch["id"]
    return ids


def squeezed(text):
    """PDF text has its own spaces, punctuation, ligatures, and radicals in place of some kanji."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text)))


@pytest.mark.parametrize("language", HEADINGS)
@pytest.mark.parametrize("name", ["quay", "road-bridge"])
def test_it_prints_whole_as_soon_as_it_opens(page, site, studies, name, language, tmp_path):
    site.client().report(studies[name], tmp_path / "report.html", language=language)
    page.add_init_script("window.setTimeout = () => 0")  # as if no time passed: no figure's turn ever comes
    page.goto((tmp_path / "report.html").as_uri())
    captions = page.locator("figcaption").all_text_contents()
    assert page.locator(".js-plotly-plot").count() < len(captions)
    page.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)

    sheets = [squeezed(sheet.extract_text()) for sheet in PdfReader(tmp_path / "report.pdf").pages]
    details = squeezed(page.locator("#step-1 .lead").text_content())
    opening = "".join(sheets[: next(i for i, sheet in enumerate(sheets) if details in sheet)])
    assert all(squeezed(heading) in opening for heading in HEADINGS[language])
    assert any(details in sheet for sheet in sheets[1:3])
    # An axis has its title only in a figure that was drawn before the sheets were.
    for caption, axis in zip(captions, page.locator("figure .xtitle").all_text_contents(), strict=True):
        [sheet] = [sheet for sheet in sheets if squeezed(caption) in sheet]
        assert squeezed(axis) in sheet.replace(squeezed(caption), "")
    whole, titles = "".join(sheets), page.locator("figure .ytitle").all_text_contents()
    assert all(whole.count(squeezed(title)) >= titles.count(title) for title in titles)

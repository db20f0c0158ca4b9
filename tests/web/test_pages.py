"""The pages as HTML, over HTTP."""

import html
import re
from urllib.parse import urljoin, urlsplit

import pytest

from support.pages import links_of, text_of
from yure.batch.parsing import parse_batch
from yure.batch.text import load_batch
from yure.kinds.core.registry import kind_names
from yure_api.web.digesting import digest
from yure_api.web.pages.new_job import examples
from yure_api.web.rendering import templates
from yure_api.web.wording import label


def read(http, path, status=200):
    response = http.get(path)
    assert (response.status_code, response.headers["content-type"]) == (status, "text/html; charset=utf-8")
    return response.text


def crawl(http):
    """One page of each form that links lead to, from the first."""
    waiting, forms, pages = ["/"], set(), {}
    while waiting:
        path = waiting.pop(0)
        form = re.sub(r"_[0-9a-f]{12,}|=[^&]*|[0-9]+", "", path)
        if form in forms:
            continue
        forms.add(form)
        response = http.get(path)
        assert response.status_code == 200, path
        if "text/html" in response.headers["content-type"] and not path.endswith("report.html"):
            pages[path] = response.text
            links = [urljoin(path, link).partition("#")[0] for link in links_of(response.text)]
            assert not [link for link in links if urlsplit(link).netloc], path
            waiting += [link for link in links if "language=" not in link or link.startswith("/v1/")]
    return pages


def test_every_link_works_and_none_leaves_the_server(site, study):
    paths = crawl(site.http())
    assert {f"/new/{name}" for name in kind_names()} | {"/docs", "/workers", "/team"} <= set(paths)
    assert all(
        any(part in path for path in paths) for part in ("/mod_", "/tab_", "/rec_", "/results/", "/again")
    )


def test_a_viewer_is_offered_nothing_that_they_cannot_do(site, study):
    http = site.http(site.new_token("guest", "viewer"))
    pages = crawl(http)
    assert len(pages) > 10
    assert {send for page in pages.values() for send in re.findall('data-send="(.*?)"', page)} == {
        "DELETE /v1/session"
    }
    assert "needs the role member" in read(http, "/import", 403)


def test_every_page_is_served_in_japanese(site, study):
    http = site.http()
    http.headers["Accept-Language"] = "ja"
    pages = crawl(http)
    assert any("/records/compare" in path for path in pages)
    for path, page in pages.items():
        assert '<html lang="ja">' in page
        assert "ログアウト" in page, path
    assert f"/v1/batches/{study.id}/results.xlsx?language=ja" in links_of(pages[f"/batches/{study.id}"])
    assert "削除された可能性があります" in read(http, "/records/rec_0", 404)


@pytest.mark.parametrize("name", sorted(set(templates.list_templates()) - {"reference.html"}))
def test_no_words_in_a_template_escape_the_catalogues(name):
    source = templates.loader.get_source(templates, name)[0]
    fixed = "".join(text if kind == "data" else " " for _, kind, text in templates.lex(source))
    prose = re.sub(
        r"<code>.*?</code>|<pre>.*?</pre>|(?<=\s)/\S+", "", fixed, flags=re.S
    )  # less code and paths
    words = text_of(prose) + " ".join(re.findall(r'(?:title|aria-label|placeholder|confirm)="(.*?)"', fixed))
    assert set(re.findall("[A-Za-z]{2,}", words)) <= {"yure", "gal"}


def test_only_an_owner_or_an_admin_is_offered_deletion(site, study):
    offer = f"DELETE /v1/batches/{study.id}"
    assert offer in read(site.http(site.new_token("tester", "member")), f"/batches/{study.id}")
    assert offer not in read(site.http(site.new_token("another", "member")), f"/batches/{study.id}")


@pytest.mark.parametrize("path", ["/records?tag=x", "/batches/bat_0", "/import", "/new", "/docs", "/team"])
def test_a_stranger_is_sent_to_sign_in(site, path):
    response = site.http("").get(path)
    assert (response.status_code, response.next_request.url.path) == (303, "/sign-in")
    assert response.next_request.url.params["next"] == path


def test_errors_are_pages_for_people_and_documents_for_programs(site):
    http, browser = site.http(), {"Accept": "text/html,application/xhtml+xml"}
    assert "It may have been deleted" in read(http, "/records/rec_0", 404)
    assert "no page at this address" in http.get("/nowhere", headers=browser).text
    assert http.get("/v1/records/rec_0").json()["status"] == 404
    assert http.get("/static/0/..%2Freport.py").status_code == 404
    assert "Give a number" in read(http, "/new?search=1&min_magnitude=big", 422)


def test_a_bad_search_keeps_what_was_typed(site):
    page = read(site.http(), "/records?min_magnitude=big&station=SYN001", 422)
    assert re.search(r'name="min_magnitude" value="big"[^>]+aria-invalid', page)
    assert 'value="SYN001"' in page


def test_the_flatfile_is_of_the_records_found(site, study):
    http = site.http()
    page = read(http, "/records?station=syn001,+SYN002&min_magnitude=7&origin=observed&tag=")
    found = {link.rpartition("/")[2] for link in links_of(page) if "/records/rec_" in link}
    [flatfile] = [link for link in links_of(page) if "records.csv" in link]
    assert len(found) == 4
    assert set(re.findall(r"rec_\w+", http.get(flatfile).text)) == found


@pytest.mark.parametrize("path", ["/batches/{}/steps/field", "/records?origin=generated"])
def test_pages_of_a_list_hold_everything_once(site, study, path):
    http, path, seen = site.http(), path.format(study.id), []
    while path:
        page = read(http, path)
        ids = re.findall(r'href="/records/(rec_\w+)', page)
        assert len(ids) <= 50
        seen += ids
        following = re.search(r'rel="next" href="([^"#]+)', page)
        path = following and urljoin(path, html.unescape(following[1]))
    assert len(seen) == len(set(seen))
    assert {item["record_id"] for item in study.field} <= set(seen)


def test_a_motion_leads_back_to_its_record_and_that_to_its_own_files(site, study):
    [source] = [item for item in study.records if item["station"] == "SYN001" and item["magnitude"] > 7.3]
    page = read(site.http(), f"/records/{study.filtered[0]['record_id']}")
    direct = text_of(page).partition("Where it came from")[2].partition("more that the same job read")[0]
    assert f"/records/{source['record_id']}" in links_of(page)
    assert sorted(re.findall(r"\S+\.(?:NS|EW|UD)", direct)) == sorted(source["source_files"])


def test_a_batch_comes_back_as_it_was_written(site, study):
    page = read(site.http(), f"/batches/{study.id}/again")
    batch = parse_batch(
        load_batch(html.unescape(re.search(r"<textarea.*?>(.*)</textarea>", page, re.S)[1]).encode())
    )
    assert list(batch.steps) == ["records", "filtered", "fit", "field"]
    for name, step in batch.steps.items():
        assert step.parameters == site.client().step(study.id, name)["parameters"]


@pytest.mark.parametrize("name", examples())
def test_the_examples_run(site, study, name):
    id = site.http().post("/v1/batches", content=examples()[name].text).json()["id"]
    assert site.client().wait(id, progress=False)["status"] == "succeeded"


def test_the_reference_has_every_route(site):
    text = text_of(read(site.http(), "/docs"))
    for path, methods in site.http().get("/openapi.json").json()["paths"].items():
        assert all(f"{method.upper()} {path} " in text for method in methods)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("/", "Nothing has been run yet"),
        ("/records", "No records yet"),
        ("/records?tag=x", "No record matches"),
        ("/models", "No models yet"),
        ("/tables", "No tables yet"),
        ("/workers", "No worker has reported in"),
    ],
)
def test_an_empty_list_says_what_belongs_there(idle_site, path, words):
    assert words in read(idle_site.http(), path)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("pgv_cm_s", "PGV (cm/s)"),
        ("peak.period_s", "Peak: period (s)"),
        ("k_m", "k (m)"),
        (("M6.2",), "M6.2"),
    ],
)
def test_labels_carry_the_unit(name, words):
    assert label(name) == words


def test_each_curve_stays_with_its_own_axis():
    ten = list(map(float, range(10)))
    found = digest({"periods_s": ten, "sa_gal": {"ns": ten}, "frequency_hz": ten, "ratio": ten})
    headers = [["Periods (s)", "SA (gal): NS"], ["Frequency (Hz)", "Ratio"]]
    assert [table.header for table in found.curves] == headers

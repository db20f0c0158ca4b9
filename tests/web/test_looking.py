"""Finding records, looking at them and comparing them: over HTTP, then in Chromium."""

import html
import re
from contextlib import closing
from urllib.parse import urljoin

import numpy as np
import pytest

from support.browsing import sign_in
from support.pages import links_of, text_of
from support.servers import Server
from yure.matching import jra2017
from yure.measures import measure_record
from yure.record import Component, Record
from yure.targets.codes import CODES
from yure_db import encoding, objects

BY_SCRIPT = {"X-Requested-With": "yure"}
JRA = {"code": "jra2017", "jra2017.level": 2, "jra2017.motion_type": 2, "jra2017.ground_class": 1}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Of its own, since these tests count what searches find."""
    with closing(Server(tmp_path_factory.mktemp("looking"), workers=1)) as running:
        yield running


@pytest.fixture(scope="module")
def records(site, downloads):
    """Five earthquakes at SYN001 to SYN003, as the API lists them."""
    client, files = site.client(), [str(path) for path in sorted(downloads.glob("*/SYN00[1-3]*"))]
    client.wait(client.submit({"steps": {"r": {"kind": "import", "files": files}}}), progress=False)
    return list(client.search())


def stored(site, name, count, **facts):
    record = Record(
        name=name, time_step_s=0.01, components=(Component("ns", np.sin(np.arange(count))),), **facts
    )
    site.database.write(objects.save, [encoding.encode_record(record, {})], "tester")
    return record.id


def listed(page):
    return re.findall(r'href="/records/(rec_\w+)', page)


def plotted(site, status=200, **query):
    answer = site.http().get("/plot", params=query, headers=BY_SCRIPT)
    assert answer.status_code == status, answer.text
    return answer.json()


@pytest.mark.parametrize(
    ("box", "words", "count"),
    [
        ("find", "ＳＹＮ００１", 5),
        ("station", "SYN", 15),
        ("station", "SYN*", 15),
        ("station", "ＳＹＮ００１ syn002*", 10),
    ],
)
def test_a_loose_search_and_its_flatfile_hold_the_same_records(site, records, box, words, count):
    http = site.http()
    page = http.get("/records", params={box: words}).text
    [flatfile] = [link for link in links_of(page) if "records.csv" in link]
    assert len(listed(page)) == count
    assert set(re.findall(r"rec_\w+", http.get(flatfile).text)) == set(listed(page))
    assert ("Nothing matched exactly" in page) == (box != "find")
    assert [
        link for link in links_of(page) if "search=1" in link and "station=" not in link and "find=" in link
    ]


def test_a_date_is_found_in_the_earthquakes_box_and_a_batch_finds_the_same(site, records):
    year, month, day = map(int, records[0]["event"]["name"][:10].split("-"))
    found = listed(site.http().get("/records", params={"event": f"{year}年{month}月{day}日"}).text)
    assert set(found) == {r["id"] for r in records if r["event"] == records[0]["event"]}
    client = site.client()
    step = {"kind": "measures", "records": {"find": f"{year}/{month}/{day}"}, "periods_s": [1]}
    batch = client.wait(client.submit({"steps": {"m": step}}), progress=False)
    assert {item["record_id"] for item in client.items(batch["id"], "m")} == set(found)


def test_a_search_takes_full_width_numbers_and_keeps_too_many_words(site, records):
    http = site.http()
    assert len(listed(http.get("/records", params={"min_magnitude": "７．０"}).text)) == 6
    answer = http.get("/records", params={"find": "a " * 21})
    assert answer.status_code == 422
    assert re.search(r'name="find" value="(a ){21}"[^>]+aria-invalid', answer.text)


def test_a_sorted_list_stays_sorted_from_page_to_page(site, records):
    ids = [stored(site, f"Z{number * 37 % 60:02}", 10, origin="generated") for number in range(60)]
    http, path, seen = site.http(), "/records?find=Z??&sort=name", []
    while path:
        page = http.get(path).text
        seen += listed(page)
        following = re.search(r'rel="next" href="([^"#]+)', page)
        path = following and urljoin(path, html.unescape(following[1]))
    assert [ids.index(id) * 37 % 60 for id in seen] == list(range(60))


def test_a_code_takes_the_plots_damping_if_it_can(site, records):
    def target(percent):
        drawn = plotted(site, id=records[0]["id"], view="sa", damping_percent=percent, **JRA)
        return max(drawn["data"][-1]["y"]), drawn["layout"]["title"].get("subtitle", {}).get("text", "")

    assert target("２") == (pytest.approx(2000 * (1.5 / 1.8 + 0.5), rel=0.01), "")
    assert target("0") == (
        pytest.approx(2000, rel=0.01),
        "The target is for 5% damping, unlike the records' spectra.",
    )


@pytest.mark.parametrize(
    ("query", "fields"),
    [
        ({"damping_percent": "much"}, ["damping_percent"]),
        ({"damping_percent": "100"}, ["damping_percent"]),
        ({"code": "mine"}, ["code"]),
        (
            JRA | {"jra2017.zone_factor": "8.5", "jra2017.level": "3"},
            ["jra2017.level", "jra2017.zone_factor"],
        ),
        (JRA | {"jra2017.motion_type": ""}, ["jra2017."]),
        ({"code": "asce7", "asce7.sds_g": "x"}, ["asce7.sds_g", "asce7.sd1_g", "asce7.long_period_s"]),
    ],
)
def test_bad_controls_are_named_together(site, records, query, fields):
    problem = plotted(site, 422, id=records[0]["id"], view="sa", **query)
    assert [error["pointer"][2:] for error in problem["errors"]] == fields


def test_a_records_page_offers_every_code(site, records):
    page = site.http().get(f"/records/{records[0]['id']}").text
    assert all(f'<option value="{code}">' in page and f'name="{code}.scale"' in page for code in CODES)


def test_what_is_too_large_for_a_page_is_refused_with_what_to_do(site, records):
    long = stored(site, "Long", 200_001, origin="generated")
    assert plotted(site, id=long, view="acceleration")["data"]
    assert "run a measures job" in plotted(site, 422, id=long, view="sa")["detail"]
    assert "200,001 samples" in plotted(site, 422, id=[long, records[0]["id"]], view="acceleration")["detail"]
    many = [f"rec_{number}" for number in range(51)]
    assert "from 1 to 50" in plotted(site, 422, id=many, view="sa")["detail"]
    assert "from 1 to 50" in site.http().get("/records/compare").text
    assert "may have been deleted" in plotted(site, 404, id="rec_0", view="sa")["detail"]


def test_the_switch_of_language_keeps_every_compared_record(site, records):
    http, ids = site.http(), [record["id"] for record in records[:3]]
    [switch] = [
        x for x in links_of(http.get("/records/compare", params={"id": ids}).text) if "language=" in x
    ]
    page = http.get(f"/records/compare{switch}").text
    assert listed(page) == ids
    assert "記録の比較" in text_of(page)


def test_find_tick_compare_map_and_look(page, site, records):
    expect = pytest.importorskip("playwright.sync_api").expect

    def drawn(viewer, title):
        expect(page.locator(f"#{viewer}:not([aria-busy]) .gtitle")).to_contain_text(title)
        data = page.locator(f"#{viewer} .plot").evaluate("plot => plot.data")
        return {trace["name"]: trace for trace in data if trace["name"]}

    def find(words):
        page.get_by_label("Station, earthquake, date or name").fill(words)
        with page.expect_navigation():
            page.keyboard.press("Enter")

    sign_in(page, site)
    page.get_by_role("link", name="Records", exact=True).click()
    find("ｓｙｎ００１")
    with page.expect_navigation():
        page.get_by_role("link", name="PGA (gal)").click()
    by_peak = sorted(records, key=lambda record: -record["measures"]["pga_gal"])
    first, second = ([r for r in by_peak if r["station"]["code"] == code] for code in ("SYN001", "SYN002"))
    expect(page.locator("td.name")).to_have_text([record["name"] for record in first])
    page.get_by_label(first[0]["name"]).check()
    find("SYN00*")
    expect(page.locator("th[aria-sort=descending]")).to_have_text("PGA (gal)")
    page.get_by_text("Map", exact=True).click()
    page.get_by_label("Colour by").select_option("jma_intensity")
    assert sorted(drawn("map", "JMA intensity")["Station"]["text"]) == ["SYN001", "SYN002", "SYN003"]
    find("syn002")
    page.get_by_label(second[0]["name"]).check()
    expect(page.locator("#ticked")).to_contain_text("2 ticked, 1 of them not on this page")
    page.get_by_role("link", name="Plot together").click()

    page.get_by_label("Design spectrum").select_option("jra2017")
    expect(page.locator("[name='jra2017.motion_type']")).to_be_hidden()
    page.locator("[name='jra2017.level']").select_option("2")
    page.locator("[name='jra2017.motion_type']").select_option("2")
    page.locator("#spectra").get_by_label("Component").select_option("rotd50")
    damping = page.get_by_label("Damping (%)")
    damping.fill("two")
    damping.press("Enter")
    expect(damping).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#spectra .plot")).to_have_count(0)
    damping.fill("2")
    damping.press("Enter")
    curves, chosen = drawn("spectra", "2% damping"), (first[0], second[0])
    target = jra2017(level=2, motion_type=2, ground_class=1, damping=0.02)
    periods = curves["Arithmetic mean of 2"]["x"]
    wanted = [measure_record(site.client().record(r["id"]), periods, 0.02).sa_gal["rotd50"] for r in chosen]
    for record, values in zip(chosen, wanted, strict=True):
        np.testing.assert_allclose(curves[record["name"]]["y"], values, rtol=1e-3)
    np.testing.assert_allclose(curves["Arithmetic mean of 2"]["y"], np.mean(wanted, axis=0), rtol=1e-3)
    np.testing.assert_allclose(curves[target.name]["y"], target(periods), rtol=0.01)
    onward = page.get_by_role("link", name="Use in a new job").get_attribute("href")
    assert onward == f"/new?use={chosen[0]['id']}&use={chosen[1]['id']}"

    page.get_by_label("Colour by").select_option("pga_gal")
    stations = drawn("map", "PGA")["Station"]
    marker = page.locator("#map .trace:has(.textpoint) .point").first
    marker.hover(force=True)
    expect(page.locator("#map .hovertext")).to_be_visible()
    marker.click(force=True)
    page.wait_for_url(f"**/records/{stations['customdata'][0]}")
    assert list(drawn("spectra", "2% damping")) == ["NS", "EW", "UD", "RotD50", "RotD100", target.name]
    assert list(drawn("histories", "Acceleration")) == ["NS", "EW", "UD"]
    for viewer, tab, title in [
        ("histories", "Displacement", "Displacement"),
        ("histories", "Orbit", "Horizontal orbit"),
        ("histories", "Energy build-up", "Arias"),
        ("spectra", "Fourier", "Fourier spectrum"),
        ("spectra", "Tripartite", "Response spectrum"),
    ]:
        page.get_by_role("radio", name=tab).check()
        drawn(viewer, title)
    expect(page.locator("#spectra .annotation").filter(has_text="100 gal").first).to_be_visible()
    page.get_by_role("link", name="日本語").click()
    drawn("spectra", "応答スペクトル（減衰定数 2%）")


def test_a_steps_records_are_plotted_under_its_own_target(page, site, records):
    expect = pytest.importorskip("playwright.sync_api").expect
    target = {"code": "jra2017", "level": 1, "ground_class": 2, "zone_factor": 0.85, "damping": 0.1}
    step = {"kind": "compare", "records": [record["id"] for record in records[:2]], "target": target}
    client = site.client()
    steps = {"check": step, "peaks": {"kind": "measures", "records": step["records"], "periods_s": [1]}}
    id = client.wait(client.submit({"steps": steps}), progress=False)["id"]
    sign_in(page, site)
    page.goto(f"/batches/{id}/steps/peaks")
    expect(page.get_by_role("columnheader", name="PGA (gal)")).to_be_visible()  # no form's style hides it
    page.goto(f"/batches/{id}/steps/check")
    page.get_by_role("link", name="Plot these 2 together").click()
    expect(page.locator("#spectra .gtitle")).to_contain_text("10% damping")
    expect(page.locator("#spectra .legend")).to_contain_text("JRA 2017 level 1, ground II × 0.85")

"""Journeys in Chromium. The `page` fixture also holds each to no script errors and no outside requests."""

import io
import json
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from support.browsing import download, follow, held, press, sign_in
from yure.kinds.core.registry import get_kind, kind_names

expect = pytest.importorskip("playwright.sync_api").expect


def test_sign_in_upload_run_see_the_figure_and_download(page, site, downloads):
    page.goto("/import")
    page.get_by_label("Token").fill(site.new_token("engineer", "member"))
    press(page, "Sign in")

    page.wait_for_url("**/import")
    with page.expect_file_chooser() as chooser:
        press(page, "Choose files")
    chooser.value.set_files(sorted(downloads.glob("*/SYN0082001*")))
    press(page, "Import")
    follow(page, "The result, with figures")

    follow(page, "Use in a new job")
    follow(page, "Process records")
    page.get_by_label("How it is given").nth(1).select_option("Filter")
    page.get_by_label("Low cut (Hz)").fill("0.25")
    press(page, "Run")
    expect(page.get_by_role("link", name="Open the report")).to_be_visible()  # with no reload
    expect(page.locator(".plot .scatterlayer path.js-line")).to_have_count(9)
    assert b"Acceleration (gal)" in download(page, "Save SVG")
    assert download(page, "Save PNG").startswith(b"\x89PNG")

    page.get_by_role("link", name="Record", exact=True).press("Enter")
    page.wait_for_url("**/records/rec_*")
    archive = zipfile.ZipFile(io.BytesIO(download(page, "Download")))
    [name] = [name for name in archive.namelist() if name.endswith(".csv")]
    table = np.loadtxt(archive.open(name), delimiter=",", skiprows=1)
    stored = site.client().record(page.url.rpartition("/")[2])
    np.testing.assert_allclose(table[:, 1], stored["ns"].samples, rtol=1e-5, atol=1e-6)

    press(page, "Sign out")
    page.wait_for_url("**/sign-in")
    page.goto("/records")
    expect(page.get_by_label("Token")).to_be_visible()


def test_a_link_works_once_and_leads_to_no_other_site(page, site, idle_site):
    link = site.client().sign_in_link()
    page.goto(link.replace("#", f"?next={idle_site.url.removeprefix('http:')}/#"))
    page.wait_for_url(f"{site.url}/")
    page.goto(link)
    expect(page.get_by_role("alert").last).to_contain_text("works once")
    assert "#" not in page.url


def test_a_dropped_folder_that_lacks_its_unit_is_mended_in_place(page, site, tmp_path):
    sign_in(page, site)
    page.goto("/import")
    (folder := tmp_path / "bridge/june").mkdir(parents=True)
    np.savetxt(folder / "deck.txt", np.c_[np.arange(400) / 100, np.sin(np.arange(400) / 3)], "%.4f")
    box, chromium = page.locator(".drop").bounding_box(), page.context.new_cdp_session(page)
    dragged = {"items": [], "files": [str(folder.parent)], "dragOperationsMask": 1}
    for event in ("dragEnter", "dragOver", "drop"):
        chromium.send(
            "Input.dispatchDragEvent", {"type": event, "x": box["x"] + 9, "y": box["y"] + 9, "data": dragged}
        )
    expect(page.get_by_text("bridge/june/deck.txt")).to_be_visible()
    page.get_by_label("Tags").fill("deck, span 2")
    press(page, "Import")
    expect(page.get_by_text("deck.txt: It does not state its unit")).to_be_visible()
    unit = page.get_by_label("Unit", exact=True)
    expect(unit).to_have_attribute("aria-invalid", "true")
    unit.fill("g")
    unit.press("Enter")
    page.wait_for_url("**/batches/*")
    [record] = site.client().search(tag="span 2")
    assert record["measures"]["pga_gal"] == pytest.approx(980.665, rel=0.02)


def test_every_form_gives_back_the_step_that_it_was_filled_from(page, idle_site):
    """Each kind's example and the harder shapes: unions, mappings, pairs, empty groups and queries."""
    query = {"origin": "observed", "station": ["007", "B"], "min_magnitude": 6.5}
    file = idle_site.http().post("/v1/files?name=a.txt", content=b"1 2").json()["id"]
    curve = {"model": "hardin_drnevich", "reference_strain": 0.002}
    layers = [{"thickness_m": 5, "soil": "シルト質砂", "n_value": 9, "curve": curve}, {"vs_m_s": 400}]
    table = {"periods_s": [0.05, 1, 6], "psa_gal": [300, 800, 90]}
    scenario = {"model": "morikawa_fujiwara_2013", "magnitude": 7, "distance_km": 30}
    plane = {"length_km": 20, "width_km": 12, "centre_depth_km": 9, "strike_deg": 0, "dip_deg": 90}
    patch = {"along_strike_km": 0, "down_dip_km": 5, "length_km": 4, "width_km": 4, "moment_n_m": 1.5e18}
    steps = [{"kind": name, **get_kind(name).example} for name in kind_names()]
    steps += [
        {"kind": "process", "records": 1, "operations": [{"taper": {}}, {"scale": {"factor": -1e-3}}]},
        {
            "kind": "import",
            "files": 1,
            "columns": {"time": 1, "ns": "X"},
            "stations": {"01": {"ground_class": 2}},
        },
        {
            "kind": "attenuation_fit",
            "records": 1,
            "terms": {"b": "max(magnitude, 5)"},
            "by_ground_class": False,
        },
        {"kind": "measures", "records": 1, "responses": ["sd", "psa"], "periods_s": [0.5]},
        {
            **get_kind("multipoint").example,
            "kind": "multipoint",
            "coherency": {"model": "luco_wong", "incoherence_s_m": 2e-4},
            "components": ["ns", "ud"],
            "envelope": "none",
        },
        {
            "kind": "multipoint",
            "method": "conditional",  # which the form would leave to the server
            "given": {"A1": query},
            "given_on": "bedrock",
            "apparent_velocity_m_s": 900,
            "coherency": "luco_wong",
            "components": 2,
            "site_response": {"method": "nonlinear", "strain_ratio": 0.5},
            "supports": [
                {"name": "A1", "profile": layers},
                {"name": "P1", "east_m": 50, "profile": {"boring_log": [file]}},
                {"name": "P2", "north_m": 9, "predominant_frequency_hz": 3, "target": table},
            ],
        },
        {"kind": "site_response", "records": 1, "profile": "station", "variation": {}, "input": "within"},
        {"kind": "site_response", "records": 1, "profile": layers, "outputs": ["surface", {"depth_m": 3}]},
        {"kind": "spectrum_match", "records": 1, "target": scenario, "vertical_target": table},
        {"kind": "select", "records": 1, "target": scenario | {"conditioning_period_s": 1, "epsilon": 1}},
        {"kind": "compare", "records": 1, "recordings": query, "damping": 0.02},
        {"kind": "inelastic_spectrum", "records": 1, "strength_ratio": 2, "hysteresis": "takeda"},
        {"kind": "phase_synthesis", "magnitude": 7, "distance_km": 50, "source": {}},
        {
            "kind": "finite_fault",
            "fault": plane | {"latitude_deg": 35, "longitude_deg": 139},
            "patches": [patch | {"stress_mpa": 12, "cells": [2, 3]}],
            "amplification": [[0.1, 1], [10, 2.5]],
            "sites": [
                {"distance_km": 30, "azimuth_deg": 10, "vs30_m_s": 600},
                {"name": "B", "latitude_deg": 35.2, "longitude_deg": 139.1},
            ],
        },
    ]
    sign_in(page, idle_site)
    client = idle_site.client()
    for step in steps:
        step |= {key: value for key, value in {"records": query, "files": [file]}.items() if key in step}
        id = (
            idle_site.http()
            .post("/v1/batches", json={"name": "x", "steps": {"x": step}})
            .raise_for_status()
            .json()["id"]
        )
        page.goto(f"{idle_site.url}/batches/{id}/again")
        assert held(page) == {step["kind"]: step}
    for batch in list(client.batches()):
        client.cancel(batch["id"])
        client.delete(batch["id"])


def test_an_example_is_checked_then_cancelled_retried_and_deleted(page, idle_site):
    sign_in(page, idle_site)
    follow(page, "Run an example")
    text = page.get_by_label("The batch, as YAML")
    example = text.input_value()
    text.fill(example.replace("level: 2", "level: 9"))
    press(page, "Run")
    expect(page.locator("#verdict")).to_contain_text("steps.matched.target.level")
    assert "level: 9" in text.evaluate("t => t.value.slice(t.selectionStart, t.selectionEnd)")
    text.fill(example)
    press(page, "Run")

    status = page.locator("#batch .status")
    expect(page.get_by_text("The batch is safe")).to_be_visible()
    press(page, "Cancel")
    expect(status).to_have_text("cancelled")
    press(page, "Retry")
    expect(status).not_to_have_text("cancelled")
    idle_site.client().cancel(page.url.rpartition("/")[2])  # from elsewhere: the page notices by itself
    expect(status).to_have_text("cancelled")
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Delete")
    expect(page.get_by_text("Nothing has been run yet")).to_be_visible()


def test_a_name_like_a_script_tag_stays_text(page, site, marked_up):
    sign_in(page, site)
    batch = f"/batches/{marked_up.id}"
    drawn = [batch, f"{batch}/steps/records", f"/records/{marked_up.record_id}", f"/v1{batch}/report.html"]
    forms = [f"{batch}/again", f"/new/measures?use={marked_up.record_id}"]
    for path in ["/records", f"{batch}/steps/records/results/1/0", *forms, *drawn]:
        page.goto(path)
        expect(page.locator("main")).to_contain_text("<script>")
        if path in drawn:
            expect(page.locator(".gtitle, figcaption").last).to_contain_text("<")
        assert page.evaluate("window.ran") is None
        assert page.locator("img[onerror]").count() == 0


def test_another_site_cannot_act_with_the_session(page, site, tmp_path):
    """From another port of the same host, to which the browser does send the cookie."""
    sign_in(page, site)
    batch = json.dumps({"name": "forged", "steps": {"x": {"kind": "predict", **get_kind("predict").example}}})
    form = f"""<form method=post enctype=text/plain action={site.url}/v1/batches>
        <input name='{batch} #'><button>Go</button>"""  # the = that a form adds falls in a YAML comment
    (tmp_path / "index.html").write_text(form)
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as other:
        threading.Thread(target=other.serve_forever).start()
        try:
            page.goto(f"http://127.0.0.1:{other.server_port}/")
            with page.expect_response("**/v1/batches") as answer:
                press(page, "Go")
        finally:
            other.shutdown()
    assert "yure_session" in answer.value.request.header_value("cookie")
    assert answer.value.status == 403
    assert "forged" not in [batch["name"] for batch in site.client().batches()]


def test_zooming_a_record_shows_its_real_samples(page, site, study):
    id = study.records[0]["record_id"]
    sign_in(page, site)
    page.goto(f"/records/{id}")
    plot = page.locator("#histories:not([aria-busy]) .plot")
    box = plot.bounding_box()
    page.mouse.move(box["x"] + 250, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 100, steps=3)
    page.mouse.up()
    page.wait_for_function("plot => plot.data[0].x[0] > 0", arg=plot.element_handle())
    times = plot.evaluate("plot => plot.data[0].x")
    np.testing.assert_allclose(np.diff(times), study.records[0]["time_step_s"], rtol=1e-3)


def test_an_admin_lets_a_colleague_in_and_revokes_the_token(page, site):
    sign_in(page, site)
    follow(page, "Team")
    page.get_by_label("Name", exact=True).fill("colleague")
    press(page, "Make a token")
    http = site.http(page.locator("#invited code").inner_text())
    assert http.get("/v1/me").json() == {"name": "colleague", "role": "member"}
    row = page.get_by_role("row").filter(has_text="colleague")
    page.once("dialog", lambda dialog: dialog.accept())
    row.get_by_role("button").press("Enter")
    expect(row).to_contain_text("Revoked")
    assert http.get("/v1/me").status_code == 401


def test_a_leavers_work_is_handed_over_and_deleted_after_a_look_at_what_would_go(page, site):
    def run(name, **step):
        return leaver.wait(leaver.submit({"name": name, "steps": {"one": step}}), progress=False)["id"]

    leaver = site.client(site.new_token("leaver", "member"))
    made = run("Left behind", kind="phase_synthesis", magnitude=5.5, distance_km=20, time_step_s=0.04)
    run("Built on it", kind="measures", records=next(leaver.items(made, "one"))["record_id"], periods_s=[1])
    page.on("dialog", lambda dialog: dialog.accept())
    sign_in(page, site)
    follow(page, "Storage")
    follow(page, "leaver")
    follow(page, "Left behind")
    press(page, "Delete")
    follow(page, "See all that would go")
    expect(page.get_by_role("link", name="Built on it")).to_be_visible()
    shown = page.url
    follow(page, "Team")
    page.get_by_label("All that belongs to").fill("leaver")
    page.get_by_label("goes to").fill("tester")
    press(page, "Hand it over")
    expect(page.locator("#handed")).to_contain_text("tester now has leaver's work")
    page.goto(shown)
    press(page, "Delete all this")
    page.get_by_label("Submitted before").fill("2001-01-01")
    press(page, "See what would go")
    expect(page.get_by_text("Nothing.")).to_be_visible()
    assert not {"Left behind", "Built on it"} & {batch["name"] for batch in leaver.batches()}


def test_the_report_draws_every_figure_from_disk(page, site, study, tmp_path):
    site.client().download(f"/v1/batches/{study.id}/report.html", tmp_path / "report.html")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector("html[data-figures=drawn]")
    assert 4 <= page.locator("figure .js-plotly-plot").count() == page.locator("figure").count()
    assert requests == [page.url]
    assert download(page, "Save PNG").startswith(b"\x89PNG")

import re
import statistics
from contextlib import closing

import numpy as np
import pytest

from stored import snapshot
from support.pages import text_of
from support.servers import Server
from yure.batch.key_numbers import show
from yure.language import in_language
from yure_api import reading
from yure_api.web.report import report


def fetch(site, id):
    response = site.http().get(f"/v1/batches/{id}/report.html")
    assert response.status_code == 200
    return response.text


def test_it_needs_a_token_and_is_in_the_openapi_document(site, study):
    assert site.http("").get(f"/v1/batches/{study.id}/report.html").status_code == 401
    assert site.http().get("/v1/batches/bat_0/report.html").status_code == 404
    assert "/v1/batches/{id}/report.html" in site.http().get("/openapi.json").json()["paths"]


def test_it_holds_what_a_submission_needs(site, study):
    page = fetch(site, study.id)
    text = text_of(page)
    [job] = [job for job in site.client().jobs(study.id, "filtered") if job["position"]]
    assert "Plotly.newPlot" in page
    assert not re.search(r"<(script|link)[^>]+(src|href)=[\"']https?:", page)
    for wanted in (
        "Harbour study",
        "tester",
        job["version"],
        job["inputs"][0],
        "4242",
        "order: 4",  # a default, which only the parameters in full have
        study.fit[0]["equation"],
        show(study.filtered[0]["pga_gal"]["ns"]),
        "Harichandran and Vanmarcke (1986)",
        "Goto and Kameda (1969)",
    ):
        assert wanted in text


def test_many_results_give_a_summary(site, study):
    text = text_of(fetch(site, study.id))
    [component] = study.field[0]["pga_gal"]
    peaks = [item["pga_gal"][component] for item in study.field]
    spread = " ".join(map(show, (80, min(peaks), statistics.median(peaks), max(peaks))))
    assert f"PGA (gal): H1 {spread}" in text
    assert "The first 20 of 80 results" in text


def test_a_failed_batch_says_so_first(site, run, tmp_path):
    (tmp_path / "bare.txt").write_text("0.5\n-0.2\n0.1\n" * 50)
    id = run(status="failed", records={"kind": "import", "files": [str(tmp_path / "bare.txt")]})
    text = text_of(fetch(site, id))
    assert text.index("These results are incomplete") < text.index("time_step_s")


def test_a_figure_that_fails_is_named_and_logged(site, study, monkeypatch, caplog):
    draw = reading.step_figures
    monkeypatch.setattr(
        reading, "step_figures", lambda db, step: 1 / 0 if step.name == "fit" else draw(db, step)
    )
    text = text_of(report(site.database, study.id).decode())
    assert "The figures of step fit could not be drawn" in text
    assert "(step field)" in text
    assert "ZeroDivisionError" in caplog.text


def test_the_agency_is_credited_through_earlier_batches(site, run, study, tmp_path):
    (tmp_path / "pier.txt").write_text("\n".join(f"{(-1) ** i * (i % 7)}" for i in range(500)))
    stated = {"unit": "gal", "time_step_s": 0.01, "station": {"code": "PIER", "network": "KiK-net"}}
    first = run(records={"kind": "import", "files": [str(tmp_path / "pier.txt")], **stated})
    second = run(
        x={"kind": "process", "records": {"station": "PIER"}, "operations": [{"scale": {"factor": 2}}]}
    )
    assert all("(NIED)" in text_of(fetch(site, id)) for id in (first, second))
    assert "(NIED)" not in text_of(fetch(site, study.id))  # synthetic, although in K-NET's format


def test_a_doubtful_record_is_flagged_where_it_is_imported(site, run, tmp_path):
    clipped = np.clip(200 * np.sin(np.arange(3000) / 9) * np.hanning(3000), -80, 80)
    np.savetxt(tmp_path / "clipped.txt", clipped)
    id = run(
        x={"kind": "import", "files": [str(tmp_path / "clipped.txt")], "unit": "gal", "time_step_s": 0.01}
    )
    [item] = site.client().items(id, "x")
    assert text_of(fetch(site, id)).count(f"clipped: {item['flags'][0]['message']}") == 1
    assert 'class="flag"' in site.http().get(f"/batches/{id}").text


def opening_of(page):
    """The text of the first pages, and of the rest."""
    first, _, rest = page.partition('<section id="step-1">')
    return text_of(first), text_of(f"<section>{rest}")


@pytest.fixture(scope="module")
def bridge(run):
    code = {"code": "jra2017", "level": 2, "motion_type": 2, "ground_class": 1}
    soil = [{"thickness_m": 8, "soil": "clay", "n_value": 20}, {"vs_m_s": 500}]
    return run(
        "Bridge",
        waves={
            "kind": "phase_synthesis",
            "magnitude": 7,
            "distance_km": 40,
            "target": code,
            "realisations": 2,
        },
        check={"kind": "compare", "records": "@waves", "target": code, "limits": {"least_count": 3}},
        supports={
            "kind": "multipoint",
            "given": {"A1": "@waves"},
            "given_on": "bedrock",
            "apparent_velocity_m_s": 2000,
            "site_response": {"method": "linear"},
            "supports": [{"name": "A1"}, {"name": "橋脚<1>", "east_m": 50, "profile": soil}],
        },
    )


def test_it_opens_with_the_assumptions_and_marks_the_defaults(site, bridge):
    first, _ = opening_of(fetch(site, bridge))
    for wanted in (
        "Zone factor: 1*",
        "Period range (s) 0.1–5*",  # no parameter holds it: the run took it from the target
        "Apparent velocity (m/s) 2000 ",
        "Direction of propagation (°) 90*",
        "橋脚<1> (east 50 m, north 0 m): 8 m clay, N 20, Vs 271 m/s",  # 100 N^⅓
        "Target spectrum as in step waves",
    ):
        assert wanted in first
    assert "strain ratio" not in first  # a default of another method


def test_it_opens_with_the_motions_their_fit_and_the_cautions(site, bridge):
    client, (first, _) = site.client(), opening_of(fetch(site, bridge))
    for item in client.items(bridge, "waves"):
        assert f"{item['name']} {item['pga_gal']['h1']:,.0f}" in first
    checked = list(client.items(bridge, "check"))
    least, greatest = min(i["least_ratio"] for i in checked), max(i["greatest_ratio"] for i in checked)
    assert f"the spectra are {least:.2f}–{greatest:.2f} times the target" in first
    assert "A limit or a tolerance is not met, in: check" in first
    assert "Least count 3 2 NOT MET" in first
    apart = max(
        i["relative_displacement_cm"]["h1"] for i in client.items(bridge, "supports") if i["neighbour"]
    )
    assert f"A1–橋脚<1> H1 {apart:#.3g}" in first
    assert "programmed from secondary sources" in first
    assert client.step(bridge, "check")["warnings"][0] in first


def test_inputs_from_an_earlier_batch_are_pointed_out(site, run, bridge):
    wave, _ = site.client().items(bridge, "waves")
    later = run(x={"kind": "sliding_block", "records": wave["record_id"]})
    first, _ = opening_of(fetch(site, later))
    assert f"Records {wave['name']}" in first
    assert "stored by an earlier batch" in first
    assert "stored by an earlier batch" not in fetch(site, bridge)


def test_ids_come_last(site, study):
    before, _, appendix = fetch(site, study.id).partition('<section id="appendix">')
    assert not re.search(r"\b(bat|rec|mod|tab|file)_[0-9a-f]{8}", text_of(before))
    assert all(id in appendix for id in (study.id, study.filtered[0]["record_id"], study.fit[0]["model_id"]))


def test_it_cites_only_what_was_used(site, run, bridge):
    def cited(id):
        references = re.search(r'<ol class="sources".*?</ol>', fetch(site, id))[0]
        return re.findall(r"<li>(\w+)", references)

    assert cited(bridge) == ["Harichandran", "Japan", "Nakao", "Schnabel"]
    scenario = {"kind": "predict", "magnitude": 7, "distance_km": 50, "earthquake_type": "crustal"}
    one = run(x=scenario | {"model": "kanno_2006"})
    assert cited(one) == ["Kanno"]
    assert "secondary sources" not in fetch(site, one)
    assert cited(run(x=scenario | {"sweep": {"model": ["kanno_2006", "zhao_2006"]}})) == ["Kanno", "Zhao"]


def test_the_opening_says_that_it_has_one_case_of_a_sweep(site, run):
    id = run(x={"kind": "phase_synthesis", "distance_km": 40, "sweep": {"magnitude": [6, 6.5]}})
    small, large = (item["name"] for item in site.client().items(id, "x"))
    first, _ = opening_of(fetch(site, id))
    assert (small in first, large in first) == (True, False)
    assert "Step x has 2 cases, and these pages give only the first" in first
    assert "Swept: magnitude 6, 6.5" in first


def test_every_kind_is_summarised_and_drawn_in_japanese(tmp_path, caplog):
    """From the stored sample of each released format, which has a step of every kind that it knew."""
    for format in sorted(path.name.partition(".")[0] for path in snapshot.FOLDER.glob("*.sqlite.xz")):
        snapshot.unpack(format, tmp_path / format / "home/yure.sqlite")
        with closing(Server(tmp_path / format, workers=0)) as server, in_language("ja"):
            [batch] = server.client().batches()
            page = report(server.database, batch["id"]).decode()
        titles = re.findall(r'<span class="title">(.*?)［', page)
        captions = re.findall(r'<span class="title">(.*?)</span>', page)
        assert len(set(captions)) == len(captions) > 40
        assert [title for title in titles if title.isascii()] == []
        assert "日本語を母語とする人の確認を受けていません" in page
    assert [record for record in caplog.records if record.levelname == "ERROR"] == []

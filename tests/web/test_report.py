import re
import statistics

import numpy as np

from support.pages import text_of
from yure.batch.key_numbers import show
from yure.kinds.core.registry import get_kind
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
        *get_kind("multipoint").sources,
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
    assert "from step field" in text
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

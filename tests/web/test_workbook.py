import io

import openpyxl
import pytest

from yure_api import workbook

PERIODS_S = [0.1, 0.2, 0.5, 1, 2]
LONG = "a_step_with_a_name_of_more_than_31_letters"
WAVE = {"kind": "phase_synthesis", "magnitude": 6.5, "distance_km": 50}


def fetch(site, id, **query):
    response = site.http().get(f"/v1/batches/{id}/results.xlsx", params=query)
    assert response.status_code == 200
    return openpyxl.load_workbook(io.BytesIO(response.content))


def table(sheet, title):
    """The columns under a title, by their headings."""
    rows = list(sheet.values)
    start = [row[0] for row in rows].index(title) + 1
    end = next((i for i in range(start, len(rows)) if not any(rows[i])), len(rows))
    return {heading: values for heading, *values in zip(*rows[start:end], strict=True) if heading}


@pytest.fixture(scope="module")
def spectra(run):
    return run(
        wave=WAVE | {"realisations": 2},
        spectra={"kind": "measures", "records": "@wave", "periods_s": PERIODS_S},
        judged={
            "kind": "compare",
            "records": "@wave",
            "target": {"code": "notification1461", "level": 1},
            "sweep": {"period_range_s": [[0.2, 1], [0.5, 3]]},
        },
        history=WAVE,
        **{LONG: WAVE, f"{LONG}_too": WAVE},
    )


def test_curves_are_columns_of_numbers(site, spectra):
    sheet, items = fetch(site, spectra)["spectra"], list(site.client().items(spectra, "spectra"))
    curves = table(sheet, "Results: Periods (s)")
    assert curves["Periods (s)"] == 2 * PERIODS_S
    assert curves["Name"] == [item["name"] for item in items for _ in PERIODS_S]
    assert curves["PSA (gal): H1"] == pytest.approx(
        [x for item in items for x in item["psa_gal"]["h1"]], 1e-14
    )
    assert table(sheet, "Results")["PGA (gal): H1"] == pytest.approx(
        [x["pga_gal"]["h1"] for x in items], 1e-14
    )


def test_a_curve_gets_the_periods_of_its_own_case(site, spectra):
    cases = list(site.client().summaries(spectra, "judged"))
    curves = table(fetch(site, spectra)["judged"], "Results: Periods (s)")
    assert curves["Periods (s)"] == pytest.approx([x for case in cases for x in 2 * case["periods_s"]])


def test_each_step_has_a_sheet_whose_name_excel_takes(site, spectra):
    book = fetch(site, spectra)
    listed = {row[1]: row[0] for row in book["Contents"].values}
    names = [listed[step] for step in site.client().batch(spectra)["steps"]]
    assert book.sheetnames == ["Contents", *names]
    assert max(map(len, names)) == 31 and "history" not in names


def test_it_comes_in_japanese(site, spectra):
    book = fetch(site, spectra, language="ja")
    assert book.sheetnames[0] == "目次" and "結果" in [row[0] for row in book["spectra"].values]


def test_text_stays_text(site, run, downloads):
    files = [str(path) for path in downloads.glob("202009*/SYN001*")]
    facts = {"station": {"code": "0012", "network": "#N/A"}, "event": {"name": "=1+1"}}
    book = fetch(site, run("=2+2", records={"kind": "import", "files": files, **facts}))
    cells = {cell.value: cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row}
    assert [cells[text] for text in ("0012", "#N/A", "=1+1", "=2+2")] == ["s"] * 4


@pytest.mark.parametrize("room, kept", [(600, "Results: Periods (s)"), (20, None)])
def test_a_table_that_is_too_large_is_left_out_whole_and_says_where_it_is(
    site, spectra, monkeypatch, room, kept
):
    monkeypatch.setattr(workbook, "MOST_SHEET_CELLS", room)
    content = b"".join(workbook.workbook(site.database, spectra))
    sheet = openpyxl.load_workbook(io.BytesIO(content))["spectra"]
    [notice] = table(sheet, "Results: Frequency (Hz)" if kept else "Results")
    assert "Too large" in notice
    assert site.http().get(notice.rpartition("GET ")[2].rstrip(".")).status_code == 200
    assert not kept or table(sheet, kept)["Periods (s)"] == 2 * PERIODS_S


def test_a_failed_step_says_so(site, run):
    id = run(status="failed", wave=WAVE, nothing={"kind": "hv", "records": "@wave"})
    notice, error = list(fetch(site, id)["nothing"].values)[1][:2]
    assert "not succeeded" in notice and error == site.client().step(id, "nothing")["error"]

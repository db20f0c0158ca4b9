"""Flatfiles as people save them."""

import io

import openpyxl
import pytest

from support.data import DATA, needs_data
from yure.errors import InputError
from yure.formats.tabular.flatfile import read_flatfile

TEXT = "event,station,magnitude,pga\nE1,築館 1,7.1,1392.5\nE1,007,7.1,3.2e-6\nE2,相馬市中村,6.2,-999\n"
COLUMNS = {
    "event": ["E1", "E1", "E2"],
    "station": ["築館 1", "007", "相馬市中村"],
    "magnitude": [7.1, 7.1, 6.2],
    "pga": [1392.5, 3.2e-6, None],
}


def read(text, **options):
    return read_flatfile("a.csv", text.encode() if isinstance(text, str) else text, **options)


def workbook():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["Peak accelerations"], [], list(COLUMNS), *zip(*COLUMNS.values(), strict=True)):
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


SAVED_OTHERWISE = {
    "as it is": TEXT,
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16 with tabs": TEXT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Shift_JIS": TEXT.encode("cp932"),
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "thousands": TEXT.replace("1392.5", '"1,392.5"'),
    "full width": TEXT.replace("6.2", "６．２").replace("E2", "Ｅ２").replace(" 1", "\u00a01\x00"),
    "title and notes": "Peaks, 2021\n\n" + TEXT + "\nSource: made up\nTotal,,,1392.5\n",
    "commented header": "# made up\n# " + TEXT,
    "row of units": TEXT.replace("pga\n", "pga\n-,-,Mj,gal\n"),
    "units in cells": TEXT.replace(".5\n", ".5 gal\n").replace("-6\n", "-6 gal\n").replace("-999", ""),
    "header again": TEXT.replace("E2", "event,station,magnitude,pga\nE2"),
    "empty columns": TEXT.replace("\n", ",,\n"),
    "NA": TEXT.replace("-999", "NA"),
    "workbook": workbook(),
}


@pytest.mark.parametrize("content", SAVED_OTHERWISE.values(), ids=SAVED_OTHERWISE)
def test_the_same_table_however_it_is_saved(content):
    assert read(content).table.columns == COLUMNS


def test_what_is_left_out_or_guessed_is_reported():
    assert not read(TEXT).warnings
    for name, words in {
        "title and notes": "line 8, 9",
        "Shift_JIS": "cp932",
        "units in cells": "ends in gal",
    }.items():
        assert words in " ".join(read(SAVED_OTHERWISE[name]).warnings)
    assert "'n.d.' in line 4" in read(TEXT.replace("-999", "n.d.")).warnings[0]
    assert read(TEXT.replace("-999", "n.d."), missing=["n.d."]).table.columns == COLUMNS


def test_names_of_columns():
    found = read(",id,id,id,0.1,1\n1,a,a,b,5,4\n2,c,c,d,3,2\n")
    assert list(found.table.columns) == ["column 1", "id", "id_2", "0.1", "1"]
    assert "id_2" in found.warnings[0]
    assert read("id,x\n#1,5\n#2,6\n").table.columns == {"id": ["#1", "#2"], "x": [5, 6]}
    assert read("id,x\n#N/A,5\nb,6\nc,7\n").table.columns["x"] == [5, 6, 7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs a header row"),
        ("a,b\n", "needs a header row"),
        (TEXT.split("\n", 1)[1], "Line 1 looks like data"),
        (TEXT.replace("築館 1", "Tsukidate, Miyagi"), "Line 2 has 5 cells"),
        ("a,b\nx,y\n", "no numbers"),
        (bytes(range(256)) * 4, "not text"),
    ],
)
def test_what_is_no_table_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_one_bad_file_sinks_no_other_and_columns_can_be_added(local):
    files = {
        "a/peaks.csv": TEXT,
        "a/info.csv": "FIELD,VALUE\nMw,7.3\nName,Off\n",
        "a/empty.csv": "",
        "b/peaks.csv": TEXT,
    }
    ids = [local.add_file(name, text.encode()) for name, text in files.items()]
    step = {"kind": "import_table", "files": ids, "facts_from": "info.csv", "constants": {"depth_km": 55}}
    result = local.run(tables=step)["tables"]
    [item] = result.items
    columns = local.table(item["table_id"]).columns
    assert (columns["Mw"], columns["depth_km"], item["missing"]) == ([7.3] * 3, [55] * 3, {"pga": 1})
    assert [warning.split(":")[0] for warning in result.warnings] == ["a/empty.csv", "b/peaks.csv"]
    with pytest.raises(InputError, match="already has a column 'magnitude'"):
        local.run(tables={"kind": "import_table", "files": ids[:1], "constants": {"magnitude": 7}})


@needs_data
def test_every_real_flatfile_loads(local):
    items = local.run(tables={"kind": "import_table", "files": local.upload(DATA / "flatfiles")})[
        "tables"
    ].items
    shapes = {item["name"].split("/", 1)[1]: (item["row_count"], item["column_count"]) for item in items}
    assert len(shapes) == len(list((DATA / "flatfiles").rglob("*.csv")))
    assert shapes["attenu.csv"] == (182, 6) and shapes["Penicillin.csv"] == (144, 4)
    assert shapes["esm_flatfile_sample_file.csv"] == (100, 338)
    assert shapes["nga_w2_selected.csv"][0] == 928 and shapes["italian_data_pga_id_utm_stat.csv"] == (
        4784,
        16,
    )
    assert shapes["japan-pga/20160416_M7.0_Kumamoto/Stations_NIED.csv"] == (697, 8)


@pytest.mark.parametrize("title", ["station", "Sta. code", "観測点コード", "where"])
def test_codes_that_look_like_numbers_stay_text(title):
    codes = ["1E2", "1D2", "100", "NAN", "201", "202", "NA"]
    text = f"{title},pga\n" + "".join(f"{code},1E{n}\n" for n, code in enumerate(codes))
    columns = read_flatfile("a", text.encode()).table.columns
    assert columns[title] == ["1E2", "1D2", 100, "NAN", 201, 202, None] and columns["pga"][2] == 100


def test_ids_that_differ_in_a_last_zero_stay_apart_and_a_station_may_be_called_sum():
    text = "station,event_id,pga\nSUM,1.1,5\n" + "ABC,1.10,6\n" * 6
    found = read_flatfile("a", text.encode())
    assert found.table.columns["event_id"][:2] == ["1.1", "1.10"] and not found.warnings

"""Finding and sorting records, on both databases."""

from contextlib import closing

import pytest

from yure.errors import InputError
from yure.kinds.core.references import RecordFilter
from yure.record import Component, Event, Record, Station
from yure_db import encoding, objects, schema, search
from yure_db.database import Database
from yure_db.errors import NotFound

FEBRUARY = "2021-02-13 23:08 JST M7.1"
# By a short name: the record's own, its station, its earthquake, and its peak.
STORED = {
    "fks1": ("FKS001 2021-02-13 23:08:04 JST", "FKS001", FEBRUARY, 500),
    "fksh": ("FKSH11 2021-02-13 23:08:12 JST borehole", "FKSH11", FEBRUARY, 80),
    "myg": ("MYG004 2011-03-11 14:46:51 JST", "MYG004", "2011-03-11 14:46 JST M9.0", 2700),
    "december": ("IBR007 2021-12-02 01:58:00 JST", "IBR007", None, 80),
    "reiwa": ("IBR007 2019-06-18 22:22:30 JST", "IBR007", None, None),
    "kobe": ("ＪＲ鷹取 NS", None, "平成7年兵庫県南部地震", 80),
    "kana": ("ﾎﾟｰﾄ 100%_a!", None, None, None),
}


@pytest.fixture(scope="module")
def found(database_url):
    def encoded(short, name, station, event, gal):
        facts = {"station": Station(code=station), "event": Event(name=event), "tags": ("tag-" + short,)}
        record = Record(name=name, time_step_s=0.01, components=(Component("ns", [0, 1]),), **facts)
        return encoding.encode_record(record, {"pga_gal": gal})

    rows = {short: encoded(short, *facts) for short, facts in STORED.items()}
    names = {row.id: short for short, row in rows.items()}
    with closing(Database(database_url)) as database:
        schema.migrate(database)
        database.write(objects.save, rows.values(), "tester")

        def found(**conditions):
            wanted = RecordFilter(**conditions)
            ids = database.read(search.matching_ids, wanted, None)
            assert {row.id for row in database.read(search.newest, wanted, None, 50)} == set(ids)
            assert database.read(search.count, wanted) == len(ids)
            return " ".join(short for id, short in names.items() if id in ids)

        found.database, found.names = database, names
        yield found


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ("FKS", "fks1 fksh"),
        ("fks*", "fks1 fksh"),
        ("KS*", ""),
        ("FKS0??", "fks1"),
        ("*borehole", "fksh"),
        ("ＦＫＳ００１", "fks1"),
        ("ＦＫＳ＊　Ｍ７．１", "fks1 fksh"),
        ("FKS001, myg004、IBR 2021", "fks1 december"),
        ("FKS borehole", "fksh"),
        ("JR鷹取", "kobe"),
        ("平成7年兵庫県", "kobe"),
        ("ﾎﾟｰﾄ", "kana"),
        ("tag-myg", "myg"),
        ("%", "kana"),
        ("_a!", "kana"),
        ("F_S", ""),
        ("' OR 1=1 --", ""),
        (",", ""),
        ("2021年", "fks1 fksh december"),
        ("令和3年", "fks1 fksh december"),
        ("令和元年6月18日", "reiwa"),
        ("H23.3.11", "myg"),
        ("2021-1", ""),
        ("2021/2/1", ""),
        ("2021/02/30", ""),
        ("12/02/2021", "december"),
        ("2011/3/11, 2021/2/13 MYG,FKSH", "fksh myg"),
        ("2021/02/13 23:08:12", "fksh"),
    ],
)
def test_words_find_records(found, words, names):
    assert found(find=words) == names


def test_any_usual_spelling_of_a_date_finds_its_records(found):
    spellings = (
        "2021-02-13|2021/02/13|2021/2/13|2021.2.13|20210213|２０２１／０２／１３|2021ー02ー13|"
        "2021年2月13日|2021年02月13日|2021 年 2 月 13 日|令和3年2月13日|令和３年２月|"
        "R3.2.13|R03/02/13|2月13日|2021年2月|2021/2|13/02/2021|2/13/2021|13.2.2021|"
        "13 Feb 2021|13-Feb-2021|13th February 2021|Feb. 13, 2021|February 2021"
    )
    assert [each for each in spellings.split("|") if found(find=each) != "fks1 fksh"] == []


def test_the_exact_conditions_stay_exact(found):
    loose = [{"station": "FKS"}, {"station": "FKS*"}, {"event": "2021/02/13"}, {"name": "FKS*"}]
    assert [found(**each) for each in loose] == [""] * 4
    assert found(station="fks001") == "fks1"


def test_too_many_words_are_refused(found):
    with pytest.raises(InputError, match="20 words at most"):
        found(find=",".join(map(str, range(21))))


@pytest.mark.parametrize(
    ("falling", "names"),
    [(False, "kobe december fksh fks1 myg kana reiwa"), (True, "myg fks1 kobe december fksh kana reiwa")],
)
@pytest.mark.parametrize("size", [1, 2, 50])
def test_sorted_pages_hold_each_record_once_with_unknown_values_last(found, falling, names, size):
    seen, after = [], None
    while rows := found.database.read(search.in_order, RecordFilter(), "pga_gal", falling, after, size):
        seen += [found.names[row.id] for row in rows]
        after = rows[-1].number
    assert " ".join(seen) == names


def test_a_page_after_a_deleted_record_is_refused_and_not_guessed(found):
    with pytest.raises(NotFound, match="first page"):
        found.database.read(search.in_order, RecordFilter(), "name", False, 999, 50)

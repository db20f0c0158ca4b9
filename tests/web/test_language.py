import re

import pytest
from markupsafe import Markup

from support import messages
from yure.errors import InputError
from yure.figures.words import target_name
from yure.language import _, catalogue, catalogue_paths, in_language, read_catalogue
from yure.targets.codes import CODES
from yure_api.languages import preferred
from yure_api.web.rendering import templates


@pytest.fixture(scope="module")
def wanted():
    return messages.wanted()


def test_no_translation_is_missing(wanted):
    assert messages.missing("ja", wanted) == ""


def test_no_translation_is_unused(wanted):
    assert [key for key in catalogue("ja") if key not in wanted] == []


def test_the_catalogues_agree_with_each_other():
    for path in catalogue_paths("ja"):
        merged = catalogue("ja")
        differing = {
            key: (text, merged[key]) for key, text in read_catalogue(path).items() if text != merged[key]
        }
        assert differing == {}, path.name


def test_a_translation_has_the_blanks_of_its_message(wanted):
    def blanks(text):
        return set(re.findall(r"\{\w+(?::[^{}]*)?\}", text))

    for key, (_context, message) in wanted.items():
        english = message if isinstance(message, str) else message[1]
        assert blanks(catalogue("ja").get(key, english)) == blanks(english), english


def test_a_language_lasts_for_its_block():
    with in_language("ja"):
        assert _("Design motions") == "設計用地震動"
    assert _("Design motions") == "Design motions"
    with pytest.raises(InputError, match="en, ja"), in_language("jp"):
        pass


def test_a_value_in_a_message_stays_text_unless_it_is_markup():
    template = templates.from_string('{{ _("{a} < {b}", a=a, b=b) }}')
    assert template.render(a="<i>{b}", b=1) == "&lt;i&gt;{b} &lt; 1"
    assert template.render(a="<i>{b}", b=Markup("<br>")) == "&lt;i&gt;{b} &lt; <br>"


@pytest.mark.parametrize(
    ("header", "language"),
    [
        ("ja-JP,ja;q=0.9,en-US;q=0.8", "ja"),
        ("en-GB, ja;q=0.5", "en"),
        ("fr, en;q=0.2, JA;q=0.7", "ja"),
        ("ja;q=0", "en"),
        ("ja;q=much, ,;", "en"),
        ("", "en"),
    ],
)
def test_the_browsers_ranking_is_followed(header, language):
    assert preferred(header) == language


def test_the_switch_outranks_the_browser_and_is_remembered(idle_site):
    http = idle_site.http()
    assert '<html lang="en">' in http.get("/new").text
    http.headers["Accept-Language"] = "ja"
    page = http.get("/new").text
    assert '<html lang="ja">' in page
    assert "設計用地震動" in http.get(re.search(r'"(/static/\w+/messages-ja.js)"', page)[1]).text
    assert '<html lang="en">' in http.get("/records?language=en").text
    assert '<html lang="en">' in http.get("/new").text
    assert '<html lang="en">' in http.get("/new?language=xx").text


def test_the_japanese_codes_are_named_in_japanese_and_keep_their_factor():
    names = [
        CODES["jra2017"](level=2, motion_type=1, ground_class=3, zone_factor=0.85).name,
        CODES["jra2017"](level=1, ground_class=2).name,
        CODES["notification1461"](level=2).name,
    ]
    assert list(map(target_name, names)) == names
    with in_language("ja"):
        assert list(map(target_name, names)) == [
            "道路橋示方書（2017）レベル2 タイプI、III種地盤 × 0.85",
            "道路橋示方書（2017）レベル1、II種地盤",
            "告示第1461号、極めて稀に発生する地震動",
        ]

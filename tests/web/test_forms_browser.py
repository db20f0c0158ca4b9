"""Starting a job in Chromium, up to the whole bridge study by clicking alone."""

import io
import re
import zipfile
from contextlib import closing

import numpy as np
import pytest
import yaml
from scipy import signal

from support.browsing import download, follow, held, paste, press, sign_in
from support.servers import Server
from yure.kinds.core.registry import kind_names

expect = pytest.importorskip("playwright.sync_api").expect
PERIODS_S = np.geomspace(0.2, 2, 25)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Apart from the server whose lists other tests count."""
    with closing(Server(tmp_path_factory.mktemp("forms"), workers=1)) as running:
        yield running


@pytest.fixture
def page(page, site):
    sign_in(page, site)
    return page


def code_gal(ground_class, zone_factor):
    """Level 2, type II at 5%, from the Specifications for Highway Bridges V (2017)."""
    rising, first, plateau, last, falling = {
        1: (4463, 0.3, 2000, 0.7, 1104),
        2: (3224, 0.4, 1750, 1.2, 2371),
        3: (2381, 0.5, 1500, 1.5, 2948),
    }[ground_class]
    t = PERIODS_S
    return zone_factor * np.select(
        [t < first, t <= last], [rising * t ** (2 / 3), plateau], falling / t ** (5 / 3)
    )


def response_gal(gal, step_s):
    """Absolute acceleration at 5% damping, with none of yure's code."""
    peaks = []
    for w in 2 * np.pi / PERIODS_S:
        b, a, _ = signal.cont2discrete(([0.1 * w, w**2], [1, 0.1 * w, w**2]), step_s, "foh")
        peaks.append(abs(signal.lfilter(b.ravel(), a, gal)).max())
    return np.array(peaks)


def downloaded_spectra(page):
    """Of each horizontal in the download of a step's page, by file."""
    page.get_by_role("combobox", name="Format").select_option("csv")
    page.get_by_role("combobox", name="Unit").select_option("gal")
    archive, spectra = zipfile.ZipFile(io.BytesIO(download(page, "Download"))), {}
    for name in archive.namelist():
        if name.endswith(".csv"):
            table = np.genfromtxt(archive.open(name), delimiter=",", names=True)
            spectra[name] = [
                response_gal(table[column], table["time_s"][1]) for column in ("ns_gal", "ew_gal")
            ]
    return spectra


def finished(page):
    page.wait_for_url("**/batches/*")
    expect(page.get_by_role("link", name="Open the report")).to_be_visible(timeout=300_000)
    expect(page.locator("#batch .status")).to_have_text("succeeded")


def cell(page, column, row=0):
    return page.locator("table.entry:visible").get_by_label(column, exact=True).nth(row)


def choose_the_code(page):
    page.get_by_role("combobox", name="Design level").select_option("Level 2")
    page.get_by_role("combobox", name="Type of motion").select_option("Type II: inland")
    page.get_by_role("textbox", name="Zone factor").fill("０．８５")
    ends = page.get_by_role("group", name="Period range").get_by_role("textbox")
    ends.first.fill("0.2")
    ends.last.fill("2")


def test_the_whole_bridge_study_by_clicking_gives_motions_that_fit_the_code(page, downloads):
    follow(page, "New job")
    follow(page, "Road bridge study")
    page.get_by_label("Candidate records").select_option("Files to upload")
    with page.expect_file_chooser() as chooser:
        press(page, "Choose files")
    chooser.value.set_files(sorted(downloads.glob("*/SYN00[4-8]2009*")))
    choose_the_code(page)
    page.get_by_role("group", name="Scale factors allowed").get_by_role("textbox").last.fill("20")
    page.get_by_label("How the ground is counted").select_option(index=1)
    expect(page.get_by_role("group", name="Soil layers")).to_be_hidden()
    supports = [
        ["地盤種別", "支点名", "East (m)"],
        ["Ⅱ種", "A1", "０"],
        ["III", "P1", "６０"],
        [2, "A2", 130],
    ]
    paste(page, cell(page, "Name"), supports)
    page.get_by_label("Apparent velocity").fill("2000")
    press(page, "Write the batch file")

    shown = page.locator("#written pre")
    expect(shown).to_contain_text("zone_factor: 0.85")
    page.get_by_label("Name for this batch").fill("Bridge")
    expect(page.get_by_role("button", name="Run the study")).to_be_hidden()  # what is shown is out of date
    press(page, "Write the batch file")
    expect(shown).to_contain_text("name: Bridge")
    text = shown.text_content()
    assert list(yaml.safe_load(text)["steps"]) == ["records", "chosen", "waves", "check", "supports"]
    with page.expect_request("**/v1/batches") as sent:
        press(page, "Run the study")
    assert sent.value.post_data == text
    finished(page)

    page.get_by_role("link", name="supports", exact=True).click()
    spectra = downloaded_spectra(page)
    for support, ground_class in {"A1": 2, "P1": 3, "A2": 2}.items():
        ratios = np.array([each for name, each in spectra.items() if name.startswith(support)]) / code_gal(
            ground_class, 0.85
        )
        assert ratios.shape == (3, 2, PERIODS_S.size)
        assert ratios.min() > 0.9
        assert ratios.max() < 1.1

    # The same decisions on soil columns: the classes must leave with their column.
    follow(page, "New job")
    follow(page, "Road bridge study")
    follow(page, "Start from the study that you last wrote")
    page.wait_for_url("**/bridge?last=1")
    page.get_by_label("How the ground is counted").select_option(index=2)
    layers = [
        ["支点", "層厚(m)", "土質名", "Ｎ値", "Vs"],
        ["P1", "８", "砂質シルト", "２０", ""],
        ["", "", "", "", 500],
    ]
    paste(page, cell(page, "Support"), layers)
    press(page, "Write the batch file")
    expect(shown).to_contain_text("given_on: bedrock")
    steps = yaml.safe_load(shown.text_content())["steps"]
    assert steps["waves"]["target"]["ground_class"] == 1
    assert steps["supports"]["target"] == steps["waves"]["target"]
    assert "target" not in str(steps["supports"]["supports"])
    profile = [{"thickness_m": 8, "soil": "clay", "n_value": 20}, {"vs_m_s": 500}]
    assert [support.get("profile") for support in steps["supports"]["supports"]] == [None, profile, None]
    press(page, "Run the study")
    finished(page)
    expect(page.locator("main")).not_to_contain_text("twice")
    page.get_by_role("link", name="supports", exact=True).click()
    ratios = {name: each / code_gal(1, 0.85) for name, each in downloaded_spectra(page).items()}
    on_rock = [each for name, each in ratios.items() if name.startswith("A")]
    np.testing.assert_allclose(on_rock, np.ones((6, 2, PERIODS_S.size)), atol=0.1)
    on_soil = np.array([each for name, each in ratios.items() if name.startswith("P1")])
    assert on_soil.max(axis=2).min() > 1.1  # matching has not undone what the column amplifies


def test_matched_motions_used_in_a_new_job_reach_the_supports_at_the_codes_level(page, site, downloads):
    """This route once put them beside an example's peak of 300 gal, and succeeded at a third of the code."""
    client = site.client()
    step = {"kind": "import", "files": [str(path) for path in downloads.glob("*/SYN0012009*")]}
    [item] = client.items(client.wait(client.submit({"steps": {"one": step}}), progress=False)["id"], "one")
    page.goto(f"/records/{item['record_id']}")
    follow(page, "Use in a new job")
    follow(page, "Match a spectrum")
    choose_the_code(page)
    page.get_by_label("Ground class").first.select_option("II: medium")
    press(page, "Run")
    finished(page)
    follow(page, "The result, with figures")
    follow(page, "Use in a new job")
    follow(page, re.compile("^Multi-point motions"))

    expect(page.get_by_label("Zone factor")).to_have_value("0.85")
    expect(page.get_by_label("Peak acceleration")).to_be_hidden()
    page.get_by_label("At the support named").fill("A1")
    paste(page, cell(page, "Name"), [["A1", 0], ["P1", 80]])
    page.get_by_label("Apparent velocity").fill("1500")
    press(page, "Run")
    finished(page)
    follow(page, "with figures and downloads")
    ratios = np.array(list(downloaded_spectra(page).values())) / code_gal(2, 0.85)
    np.testing.assert_allclose(ratios, np.ones((2, 2, PERIODS_S.size)), atol=0.1)


def test_all_faults_show_together_each_at_its_field_and_nothing_typed_is_lost(page):
    page.goto("/new/multipoint")
    page.get_by_label("Motions come from").select_option("A target spectrum")
    page.get_by_role("group", name="Target spectrum").get_by_role("combobox").select_option(
        "Japan's highway bridges"
    )
    page.get_by_label("Design level").select_option("Level 2")
    page.get_by_label("Zone factor").fill("-1")
    paste(page, cell(page, "Name"), [["A1", "0"], ["", ""], ["P1", "300 m"]])
    page.get_by_label("Realisations").fill("２.５")
    press(page, "Run")
    faults = {
        page.get_by_label("Type of motion"): "required",
        page.get_by_label("Ground class"): "required",
        page.get_by_label("Zone factor"): "Give 0.5 or more",
        cell(page, "East (m)", 2): "Give a number",
        page.get_by_label("Realisations"): "whole number",
    }
    for control, words in faults.items():
        expect(control).to_have_accessible_description(re.compile(words))
    expect(page.locator("[aria-invalid]")).to_have_count(5)
    expect(page.get_by_label("Type of motion")).to_be_focused()
    expect(cell(page, "East (m)", 2)).to_have_value("300 m")

    page.get_by_label("Type of motion").select_option(index=1)
    page.get_by_label("Ground class").select_option(index=1)
    page.get_by_label("Zone factor").fill("")
    page.get_by_label("Realisations").fill("２")
    press(page, "Run")
    expect(page.get_by_label("Apparent velocity")).to_have_accessible_description(
        re.compile("^This is required")
    )
    expect(page.locator("[aria-invalid]")).to_have_count(2)  # with the cell that is still wrong
    page.get_by_label("Apparent velocity").fill("900")
    cell(page, "East (m)", 2).fill("300")
    assert held(page)["multipoint"] == {
        "kind": "multipoint",
        "target": {"code": "jra2017", "level": 2, "motion_type": 1, "ground_class": 1},
        "supports": [{"name": "A1", "east_m": 0}, {"name": "P1", "east_m": 300}],
        "apparent_velocity_m_s": 900,
        "realisations": 2,
    }


def test_what_no_longer_applies_is_hidden_and_not_sent_but_is_kept(page):
    page.goto("/new/phase_synthesis")
    page.get_by_label("Magnitude").first.fill("7")
    page.get_by_label("Epicentral distance").fill("50")
    page.get_by_label("Vs30").fill("600")
    page.get_by_label("Amplitude", exact=True).select_option("Matched to a target spectrum")
    expect(page.get_by_label("Vs30")).to_be_hidden()
    page.get_by_label("How it is given").locator("visible=true").first.select_option("A table of your own")
    paste(page, page.get_by_label("Periods (s)"), [["T", "Sa"], [0.1, 400], ["１", 900], [5, 100]])
    scenario = {"kind": "phase_synthesis", "magnitude": 7, "distance_km": 50}
    table = {"periods_s": [0.1, 1, 5], "sa_gal": [400, 900, 100]}
    assert held(page)["phase_synthesis"] == scenario | {"target": table}
    page.get_by_label("Amplitude", exact=True).select_option(index=0)
    assert held(page)["phase_synthesis"] == scenario | {"vs30_m_s": 600}


def test_a_paste_that_would_be_misread_is_refused_or_spoken_of(page):
    page.goto("/new/site_response")
    first = cell(page, "Thickness (m)")
    first.fill("4")
    paste(page, first, [["Thickness (cm)", "Vs"], [500, 120]])
    expect(page.get_by_text("“Thickness (cm)” is not in the unit of “Thickness (m)”")).to_be_visible()
    paste(page, cell(page, "Vs (m/s)"), [[120, 1.7, 5], [300, 1.9, 5]])
    expect(page.get_by_text("more columns than fit")).to_be_visible()
    expect(first).to_have_value("4")
    paste(page, cell(page, "Soil"), [["砂", 10], ["clay", 4]])
    expect(cell(page, "N-value", 1)).to_have_value("4")
    paste(page, first, [["深度 (m)", '"Vs\n(m/s)"'], [5, 120], [12, 200]])
    expect(page.get_by_text("were left out: 深度 (m)")).to_be_visible()
    expect(first).to_have_value("")
    expect(cell(page, "Vs (m/s)", 1)).to_have_value("200")


def test_a_support_pasted_again_keeps_its_own_ground(page):
    page.goto("/new/multipoint")
    cell(page, "Name").fill("P1")
    press(page, "More ▾")
    page.get_by_label("Ground", exact=True).select_option("A soil column")
    paste(page, cell(page, "Thickness (m)"), [[6, "sand", 12], ["", "", "", 400]])
    paste(page, cell(page, "Name"), [["Support", "Easting"], ["A1", 0], ["P1", 40]])
    expect(cell(page, "Name", 1)).to_have_value("P1")
    with page.expect_request("**/v1/batches/check") as sent:
        press(page, "Run")
    profile = [{"thickness_m": 6, "soil": "sand", "n_value": 12}, {"vs_m_s": 400}]
    supports = sent.value.post_data_json["steps"]["multipoint"]["supports"]
    assert supports == [{"name": "A1", "east_m": 0}, {"name": "P1", "east_m": 40, "profile": profile}]


@pytest.mark.parametrize("language", ["en", "ja"])
def test_every_form_opens_blank_and_every_choice_in_it_can_be_made(page, language):
    """The `page` fixture fails this on any error in a script."""
    try_all = """async () => {
        const tried = new Set();
        async function visit() {
            for (const box of document.querySelectorAll(".check > input, .ends [aria-expanded]")) {
                if (!tried.has(box) && !box.closest(".picker")) tried.add(box), box.click();
            }
            for (const list of document.querySelectorAll("select.way")) {
                if (tried.has(list)) continue;
                tried.add(list);
                for (const option of list.options) {
                    option.selected = true;
                    list.dispatchEvent(new Event("change", { bubbles: true }));
                    await visit();
                }
            }
        }
        await visit();
        return document.querySelector("#parameters").textContent;
    }"""
    for path in ["/bridge", *(f"/new/{name}" for name in kind_names())]:
        page.goto(f"{path}?language={language}")
        page.wait_for_selector("#parameters .field")
        assert not page.eval_on_selector_all(
            "#job input:not([type])", "all => all.map(x => x.value).join('')"
        )
        assert not re.search(r"undefined|\[object|\bnull\b", page.evaluate(try_all)), path


def test_a_form_and_its_faults_are_in_japanese(page):
    page.goto("/bridge?language=ja")
    page.get_by_label("地域別補正係数").fill("0,85")
    press(page, "バッチファイルを作成")
    expect(page.get_by_label("地域別補正係数")).to_have_accessible_description(re.compile("数値を入力"))
    expect(page.get_by_label("地震動のレベル")).to_have_accessible_description(re.compile("必須"))

"""Draw the manual's figures into docs/images: `make figures`, or `make figures ARGS="hv matching"` for some.

Each comes from the batches on its page, run on the demo's synthetic records, so it shows what a reader gets.
"""

import io
import os
import re
import shutil
import sys
import tempfile
import textwrap
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright
from plotly.offline import get_plotlyjs

from yure.figures.style import COLOURS, Figure, axis, line, stacked, thin
from yure.signal import usable_motion
from yure_cli import Client, connect
from yure_cli.synthetic import write_downloads

ROOT = Path(__file__).parents[1]

Batches = dict[str, str]  # by step, the id of the batch that has it
Panel = Callable[[Client, Batches], Figure]


def own(step: str, title: str = "") -> Panel:
    """The step's first figure with this pattern in its title. `step#2` is in the page's second batch."""

    def panel(client: Client, batches: Batches) -> Figure:
        figures = client.figures(batches[step], step.partition("#")[0])
        titles = [figure["layout"]["title"]["text"] for figure in figures]
        for figure, text in zip(figures, titles, strict=True):
            if re.search(title, text):
                return figure
        raise SystemExit(f"No figure of {step} is titled {title!r}. There are: {titles}")

    return panel


def three_methods(title: str, series: str) -> Panel:
    def panel(client: Client, batches: Batches) -> Figure:
        rows = []
        for step, colour in zip(("finite_fault", "phase_synthesis", "broadband"), COLOURS, strict=False):
            record = client.record(next(iter(client.items(batches[step], step)))["record_id"])
            values = getattr(usable_motion(record, record.horizontals[0].name), series)
            rows.append((axis(step), [line(*thin(record.times_s, values), colour=colour, width=1)]))
        return stacked(title, rows, axis("Time (s)", range=[0, 80]))

    return panel


# Each image's panels, from left to right. Its page is docs/methods/NAME.md, unless PAGES names another.
PAGES = {"overview": "README.md", "choosing": "docs/choosing.md"}
IMAGES: dict[str, list[Panel]] = {
    "overview": [own("check"), own("supports", "Acceleration")],
    "choosing": [
        three_methods("Acceleration (gal)", "acceleration_gal"),
        three_methods("Displacement (cm)", "displacement_cm"),
    ],
    "process": [own("clean", "2020-05")],
    "measures": [own("measures"), own("measures", "Fourier")],
    "hv": [own("site", "SYN001"), own("site#2")],
    "attenuation": [own("region"), own("region", "against distance")],
    "ground-motion-models": [own("spectrum")],
    "coherency": [own("array")],
    "group-delay": [own("motions"), own("motions", "Group delay")],
    "finite-fault": [own("motions"), own("motions", "r0")],
    "fault-motion": [own("near", "fault and the sites"), own("near", "Ahead")],
    "broadband": [own("port", "displacement by band"), own("port", "acceleration by band")],
    "design-sets": [own("chosen")],
    "matching": [own("matched")],
    "site-response": [own("surface", "Acceleration"), own("surface", "Response spectra")],
    "multipoint": [own("supports", "Acceleration"), own("supports", "Relative displacement")],
    "inelastic": [own("pier"), own("pier", "loops")],
}


def run_examples(page: Path, client: Client, folder: Path) -> Batches:
    batches = {}
    examples = re.findall(r"^```yaml\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    for number, text in enumerate(examples, 1):
        (folder / "example.yaml").write_text(text, "utf-8")
        batch = client.wait(client.submit(folder / "example.yaml"))
        batches |= {step if number == 1 else f"{step}#{number}": batch["id"] for step in batch["steps"]}
    return batches


def save(figures: list[Figure], browser: Page, path: Path) -> None:
    width = 600 if len(figures) > 1 else 900
    height = max(figure["layout"]["height"] for figure in figures)
    for title in (figure["layout"]["title"] for figure in figures):
        title["text"] = "<br>".join(textwrap.wrap(title["text"], width // 8))
    browser.set_viewport_size({"width": width * len(figures), "height": height})
    browser.evaluate(
        """async ([figures, width, height]) => {
            document.body.replaceChildren();
            for (const {data, layout} of figures) {
                const div = document.body.appendChild(document.createElement("div"));
                await Plotly.newPlot(div, data, {...layout, width, height}, {staticPlot: true});
            }
        }""",
        [figures, width, height],
    )
    image = Image.open(io.BytesIO(browser.screenshot())).convert("RGB")
    image.quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)  # small, for the repository


def main(names: list[str]) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = shutil.copytree(ROOT / "examples", Path(temporary, "examples"))
        write_downloads(folder / "downloads")
        # A database of its own, so that made-up records never get among real ones.
        for setting in [name for name in os.environ if name.startswith("YURE_")]:
            del os.environ[setting]
        os.environ["YURE_HOME"] = str(Path(temporary, "data"))
        with connect() as client, sync_playwright() as driver:
            chromium = driver.chromium.launch(executable_path=shutil.which("chromium"))
            browser = chromium.new_page()
            browser.set_content('<body style="margin: 0; display: flex">')
            browser.add_script_tag(content=get_plotlyjs())
            for name in names or IMAGES:
                batches = run_examples(ROOT / PAGES.get(name, f"docs/methods/{name}.md"), client, folder)
                figures = [panel(client, batches) for panel in IMAGES[name]]
                save(figures, browser, ROOT / f"docs/images/{name}.png")
                print(name)


if __name__ == "__main__":
    main(sys.argv[1:])

"""Gather what `make docs` builds the site from: the manual, and a reference of the library's public names.

The files keep their places in the repository, so that one link works both there and on the site.
"""

import re
import shutil
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "build/manual-source"
PINNED = "tests/library/public.txt"


def public_names() -> dict[str, dict[str, list[str]]]:
    """By module, each pinned name with the attributes and methods that are pinned for it."""
    modules: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    pattern = r"^(yure\.\w+)\.(\w+)(?:\.(\w+)(?= |$)| : (.+))?"
    for module, name, method, attributes in re.findall(pattern, (ROOT / PINNED).read_text("utf-8"), re.M):
        modules[module][name] += re.findall(r"\w+", method or attributes)
    return modules


def module_page(module: str, names: dict[str, list[str]]) -> str:
    entries = [
        f"::: {module}.{name}\n    options: {{members: {members or 'false'}}}\n"
        for name, members in sorted(names.items())
    ]
    return "\n".join([f"# {module}\n", *entries])


def gather() -> None:
    shutil.rmtree(SOURCE, ignore_errors=True)
    for folder in ("docs", "examples"):
        shutil.copytree(ROOT / folder, SOURCE / folder, ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    for file in (*ROOT.glob("*.md"), ROOT / PINNED):
        copy = SOURCE / file.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, copy)

    pages = {module: module_page(module, names) for module, names in public_names().items()}
    pages["yure_cli"] = (
        "# yure_cli\n\n::: yure_cli.connecting.connect\n\n::: yure_cli.client.Client\n\n"
        "::: yure_cli.client.ServiceError\n"
    )
    (SOURCE / "docs/reference").mkdir()
    for module, page in pages.items():
        (SOURCE / f"docs/reference/{module}.md").write_text(page, "utf-8")
    (SOURCE / "docs/reference.md").write_text(
        "# Library reference\n\nEvery [public name](library.md), from its docstring.\n\n"
        + "".join(f"- [`{module}`](reference/{module}.md)\n" for module in pages),
        "utf-8",
    )


if __name__ == "__main__":
    gather()

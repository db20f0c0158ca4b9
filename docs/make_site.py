"""Gather what `make docs` builds the site from: the manual, and a reference of the library's public names.

The files keep their places in the repository, so that one link works both there and on the site.
"""

import re
import shutil
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import yure

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "build/manual-source"
PINNED = "tests/library/public.txt"


@dataclass
class Pinned:
    members: list[str] = field(default_factory=list)  # attributes and methods
    returns: list[str] = field(default_factory=list)  # the attributes of its result


def public_names() -> dict[str, dict[str, Pinned]]:
    """By module, each name in the pinned list, whose first lines explain its notation."""
    modules: dict[str, dict[str, Pinned]] = defaultdict(lambda: defaultdict(Pinned))
    modules["yure"] |= {name: Pinned() for name in yure.__all__ if not name.startswith("_")}
    for line in (ROOT / PINNED).read_text("utf-8").splitlines():
        if found := re.match(r"(yure\.\w+)\.(\w+)(\S*)(?: : (.+))?", line):
            module, name, path, attributes = found.groups("")
            pinned = modules[module][name]
            if path == "()":
                pinned.returns += re.findall(r"\w+", attributes)
            elif not path or re.fullmatch(r"\.\w+ \(.*", line[found.start(3) :]):
                pinned.members += re.findall(r"\w+", path or attributes)
    return modules


def module_page(module: str, names: dict[str, Pinned]) -> str:
    lines = [f"# {module}\n"]
    for name, pinned in sorted(names.items()):
        lines.append(f"::: {module}.{name}\n    options: {{members: {pinned.members or 'false'}}}\n")
        if pinned.returns:
            lines.append(f"Its result has `{'`, `'.join(pinned.returns)}`.\n")
    return "\n".join(lines)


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

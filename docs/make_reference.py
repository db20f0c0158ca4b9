"""Write docs/kinds.md from the kinds' own models: `make reference`. A test fails if it is out of date."""

import inspect
from pathlib import Path

from yure.batch.describing import FieldHelp, field_help
from yure.kinds.core.references import RecordQuery
from yure.kinds.core.registry import get_kind, kind_names

PAGE = Path(__file__).with_name("kinds.md")


def table(fields: list[FieldHelp], *, defaults: bool) -> list[str]:
    rows = [["Field", "Type", "Default", "Meaning"], ["---"] * 4]
    rows += [[f"`{f.name}`", f.type, f.default, f.description] for f in fields]
    kept = (row if defaults else [row[0], row[1], row[3]] for row in rows)
    return ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in kept] + [""]


def reference() -> str:
    links = " · ".join(f"[{name}](#{name})" for name in kind_names())
    lines = [
        "# Kinds",
        "",
        "Made by `make reference`. `yure kinds KIND` prints the same parameters.",
        "",
        links,
        "",
    ]
    shown: dict[str, str] = {}  # nested mappings are listed where they first appear
    for kind in map(get_kind, kind_names()):
        makes = f' `"@step"` stands for its {" or ".join(kind.makes)}.' if kind.makes else ""
        lines += [f"## {kind.name}", "", f"{inspect.getdoc(kind.parameters)}{makes}", ""]
        lines += table(field_help(kind.parameters, shown, kind.name), defaults=True)
        for title, model in (("Each item", kind.item), ("The summary", kind.summary)):
            if model:
                fields = table(field_help(model, shown, kind.name), defaults=False)
                lines += [f"<details markdown><summary>{title}</summary>", "", *fields, "</details>", ""]
    lines += ["## Record queries", "", *table(field_help(RecordQuery), defaults=False)]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")

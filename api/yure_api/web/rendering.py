"""Templates and static files."""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from yure import language
from yure.batch.key_numbers import show
from yure.byte_sizes import size_text
from yure.figures.words import word
from yure.formats.writers.table import EXPORTS
from yure.version import __version__
from yure_api.web import terms, wording
from yure_api.web.digesting import digest

_HERE = Path(__file__).parent
_PATHS = {"rec": "/records", "mod": "/models", "tab": "/tables", "bat": "/batches", "file": "/v1/files"}


def stored_path(id: str) -> str:
    return f"{_PATHS[id.partition('_')[0]]}/{id}"


def _with_markup(translate: Callable[..., str]) -> Callable[..., str]:
    """A message is text. A value that is markup, such as a link, stays markup inside it."""

    def translated(*message: Any, **values: object) -> str:
        if not any(isinstance(value, Markup) for value in values.values()):
            return translate(*message, **values)
        return escape(translate(*message, **{name: f"{{{name}}}" for name in values})).format(**values)

    return translated


templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_HERE / "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}  # Jinja would sort the keys
templates.filters |= {
    "show": show,
    "size": size_text,
    "path": stored_path,
    "word": word,
    "label": wording.label,
    "kind_title": wording.kind_title,
    "counted": wording.counted,
    "utc": wording.utc,
    "prose": wording.prose,
    "yaml": wording.as_yaml,
    "without_unset": wording.without_unset,
    "digest": digest,
}
templates.globals |= {"version": __version__, "duration": wording.duration, "exports": EXPORTS}
templates.globals |= {
    "_": _with_markup(language._),
    "ngettext": _with_markup(language.ngettext),
    "pgettext": _with_markup(language.pgettext),
    "N_": language.N_,
    "language": language.current_language,
    "languages": language.LANGUAGES,
}
templates.filters |= {"three_digits": terms.three_digits, "commas": "{:,}".format}
templates.globals |= {"any_of": terms.any_of, "clock": terms.clock}
templates.tests |= {"numeral": wording.is_number, "stored_id": wording.is_id}


@cache
def static_paths() -> dict[str, Path]:
    """Ours, and Plotly's script from its installed package, which is found without importing it."""
    plotly = find_spec("plotly")
    assert plotly and plotly.origin
    bundle = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    return {path.name: path for path in (*(_HERE / "static").iterdir(), bundle)}


@cache
def static_text(name: str) -> str:
    return static_paths()[name].read_text(encoding="utf-8")


@cache
def messages_script(name: str) -> str:
    """A language's catalogue, for `_` in common.js."""
    return f"window.yureMessages = {json.dumps(language.catalogue(name), ensure_ascii=False)};"


@cache
def static_version() -> str:
    """Part of every static address, so that browsers may keep the files for good."""
    digest = hashlib.sha256()
    catalogues = [path for name in language.LANGUAGES for path in language.catalogue_paths(name)]
    for path in (*sorted(static_paths().values()), *catalogues):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]

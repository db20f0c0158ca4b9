"""Every message that needs a translation. Run it to list those that have none, as entries for a .po file:

PYTHONPATH=tests python tests/support/messages.py [FILE, FOLDER or the name of a function in DECLARED]...
"""

import ast
import json
import re
import sys
from pathlib import Path
from typing import get_args

from babel.messages.extract import extract_from_file

from yure.batch.bridge_study import BridgeStudy
from yure.figures.words import english_word
from yure.formats.writers.table import EXPORTS
from yure.kinds.compare.parameters import ComplianceLimits
from yure.kinds.core.registry import get_kind, kind_names
from yure.kinds.shared.choice_labels import CHOICES
from yure.language import catalogue, catalogue_key
from yure.record import Origin
from yure_api.web.form_schema import worded
from yure_api.web.pages.new_job import examples
from yure_api.web.wording import words_and_unit
from yure_db.tokens import Role

ROOT = Path(__file__).parents[2]
_KEYWORDS = {"_": None, "N_": None, "ngettext": (1, 2), "pgettext": ((1, "c"), 2)}
_EXTRACTORS = {".js": "javascript", ".html": "jinja2.ext:babel_extract"}
_OPTIONS = {"silent": "false", "parse_template_string": True, "template_string": True, "jsx": False}
# What results hold in mappings and in plain strings, where their schemas do not show it.
_KEYS_IN_RESULTS = "strike dip rake top_depth centre_depth sweep"
_KEYS_IN_MODELS = """base categories caution delays_s form held intercept linear log_distance
    magnitude_log_frequency noise_covariance_cm2 peak_ratio relations series_of_support terms"""
_WORDS_IN_RESULTS = """waiting queued running succeeded failed cancelled equivalent_linear nonlinear
    sand clay gravel rock hardin_drnevich table group_delay vector_sum squared_average power amplitude"""
FORMS = [*(get_kind(name).parameters for name in kind_names()), BridgeStudy]


def form_texts():
    """Labels, choices, help and the examples' descriptions."""
    found = [("choice", label) for label in CHOICES.values() if label]
    for model in FORMS:
        worded(model, lambda context, text: found.append((context, text)) or text)
    return found + [text for example in examples().values() for text in (example.title, example.description)]


def kind_titles():
    for kind in map(get_kind, kind_names()):
        yield from (kind.title, kind.family)


def _result_schemas():
    """Every object anywhere in the schemas of the kinds' results."""
    types = (each for kind in map(get_kind, kind_names()) for each in (kind.item, kind.summary) if each)
    waiting = [each.model_json_schema(mode="serialization") for each in types]
    for schema in waiting:
        waiting += [
            x for x in (schema.values() if isinstance(schema, dict) else schema) if isinstance(x, dict | list)
        ]
        if isinstance(schema, dict):
            yield schema


def result_names():
    fields = (name for schema in _result_schemas() for name in schema.get("properties", ()))
    for name in (*fields, *_KEYS_IN_RESULTS.split(), *ComplianceLimits.model_fields):
        yield "name", words_and_unit(name)[0]


def result_values():
    choices = (x for schema in _result_schemas() for x in schema.get("enum", ()) if isinstance(x, str))
    for value in (*choices, *_WORDS_IN_RESULTS.split()):
        yield "value", english_word(value)


def page_words():
    """Roles, origins, types of stored things, codes of quality flags, models' keys and exports' titles."""
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "services").rglob("*.py"))
    found = re.findall(r'(?:Flag\(|\bModel\()\s*(?:type=)?"(\w+)"', sources)
    for value in (*found, *get_args(Role), *get_args(Origin), "file", "record", "model", "table"):
        yield "value", english_word(value)
    yield from (("name", words_and_unit(name)[0]) for name in _KEYS_IN_MODELS.split())
    yield from (export.title for export in EXPORTS.values())


def workbook_columns():
    """Those that are no result's own."""
    yield from (("name", name) for name in ("item", "case", "from", "to"))


# Messages that are declared as data, and so are not marked in the source. Each function yields messages,
# or pairs of a context and a message.
DECLARED = [
    workbook_columns,
    form_texts,
    kind_titles,
    result_names,
    result_values,
    page_words,
]


def marked_in(path):
    """Pairs of a context and a message, which is a pair itself if it has a plural."""
    for file in [path] if path.is_file() else sorted(path.rglob("*")):
        if file.suffix == ".py":
            yield from _in_python(file.read_text(encoding="utf-8"))
        elif file.suffix in _EXTRACTORS:
            found = extract_from_file(_EXTRACTORS[file.suffix], file, _KEYWORDS, options=_OPTIONS)
            yield from ((context, message) for _, message, _, context in found)


def _in_python(text):
    """Babel's own extractor does not see into f-strings before Python 3.12."""
    for node in ast.walk(ast.parse(text if "yure.language" in text else "")):
        if isinstance(node, ast.Call) and (name := getattr(node.func, "id", "")) in _KEYWORDS:
            texts = [getattr(argument, "value", None) for argument in node.args[: 1 + ("gettext" in name)]]
            if all(isinstance(each, str) for each in texts):
                yield {"pgettext": tuple(texts), "ngettext": (None, tuple(texts))}.get(name, (None, texts[0]))


def wanted(*places):
    """By their keys in a catalogue."""
    declared = {source.__name__: source for source in DECLARED}
    found = {}
    for place in places or (*declared, *(ROOT / name for name in ("services", "db", "api", "cli"))):
        for each in declared[place]() if place in declared else marked_in(Path(place).resolve(strict=True)):
            context, message = (None, each) if isinstance(each, str) else each
            found[catalogue_key(message, context)] = context, message
    return found


def missing(language, messages):
    """As the text of a .po file."""
    return "".join(_entry(*each) for key, each in messages.items() if key not in catalogue(language))


def _entry(context, message):
    def quoted(text):
        return json.dumps(text, ensure_ascii=False)

    start = f"\nmsgctxt {quoted(context)}" if context else ""
    if isinstance(message, str):
        return f'{start}\nmsgid {quoted(message)}\nmsgstr ""\n'
    return f'{start}\nmsgid {quoted(message[0])}\nmsgid_plural {quoted(message[1])}\nmsgstr[0] ""\n'


if __name__ == "__main__":
    print(missing("ja", wanted(*sys.argv[1:])), end="")

"""A batch file's bytes, as people save them, to the JSON values of a batch."""

import json
import re
from typing import Any

import yaml

from yure.batch.problems import InvalidBatch
from yure.errors import InputError
from yure.formats.text import decode_text, unix_lines

_MOST_DEPTH = 30
# No pattern here may scan the same text again from each of its places: a small file would take minutes.
_QUOTED_OR_COMMENT = r""""(?:[^"\\\n]|\\.)*+"?|'[^'\n]*'|(?<!\S)#.*"""
# "@step" is not valid YAML without quotes, but it is what everyone types.
_BARE_REFERENCE = re.compile(rf"({_QUOTED_OR_COMMENT})|(?<=[\s\[,])(@[\w-]+)")
_TYPOGRAPHY = str.maketrans({"\u3000": "  ", "\u00a0": " "})
_ODD_SPACE = re.compile(r"(?m)(?<=[:,])[\u3000\u00a0]|(?<![ \t\u3000\u00a0])[ \t\u3000\u00a0]++$")
_CURLY_QUOTED = re.compile(r"(?<=[\s\[,])[“”„]([^“”„\"\n]*+)[“”](?=\s*+(?:[,\]}#])|[^\S\n]*+$)", re.MULTILINE)
# {a: 0,25} and [1,5, 2,5] are valid YAML, but not what was meant. [1,2,3] is.
_IN_MAPPING = re.compile(r"\{[^{}\[\]\n]*?: *+(-?\d++,\d++) *+[,}]")
_NUMBER_LIST = re.compile(r"\[[-\d,. ]*+\]")
_DIGITS_AND_COMMA = re.compile(r"(?<!\d)\d++,\d+")
_REMEDIES = {
    "'\\t'": " Indent with spaces, not tabs.",
    "mapping values": " Check the indentation and the space after each colon, here and on the line before."
    " Text that holds a colon needs quotes.",
    "<block end>": " Check the indentation.",
    "alias": ' A pattern that starts with * needs quotes: "*.NS".',
    "escape": " Between double quotes, write a path with / in place of \\.",
}


class _Loader(yaml.SafeLoader):
    """YAML 1.2's plain values. In YAML 1.1, station 010 is 8, `no` is false and 12:30 is 750."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012

    def __init__(self, text: str, most_values: int) -> None:
        super().__init__(text)
        self._most_values, self._count = most_values, 0

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        self._count += 1
        if self._count > self._most_values:  # before they have filled the memory
            raise _too_many(self._most_values)
        return super().compose_node(parent, index)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise yaml.MarkedYAMLError(None, None, "a name must be plain text", key.start_mark)
            if key.value in seen:
                raise yaml.MarkedYAMLError(None, None, f"{key.value!r} is given twice", key.start_mark)
            seen.add(key.value)
        self.flatten_mapping(node)
        return {key.value: self.construct_object(value, deep=True) for key, value in node.value}


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]{0,30})",
    "float": r"[-+]?(\.[0-9]+|[0-9]+\.[0-9]*)([eE][-+]?[0-9]+)?|[-+]?\.(inf|Inf|INF|nan|NaN|NAN)",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)


def load_batch(content: bytes, most_values: int = 1_000_000) -> Any:
    """JSON or YAML in any common encoding. Raises `InvalidBatch`."""
    try:
        text = unix_lines(decode_text(content))
        try:
            document = json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError:
            document = _load_yaml(text, most_values)
        if _checked_count(document, _MOST_DEPTH) > most_values:
            raise _too_many(most_values)
    except RecursionError:
        raise InvalidBatch.at((), "The batch is nested too deeply.") from None
    except yaml.MarkedYAMLError as error:
        raise InvalidBatch.at((), _syntax_fault(error)) from None
    except (yaml.YAMLError, ValueError, KeyError) as error:
        raise InvalidBatch.at((), f"The batch cannot be read: {error}") from None
    return document


def _syntax_fault(error: yaml.MarkedYAMLError) -> str:
    """The parser's words, and the usual cause."""
    words = f"{error.context} {error.problem}"
    remedy = next((text for sign, text in _REMEDIES.items() if sign in words), "")
    if not remedy and error.context_mark and ("flow" in words or "quoted" in words):
        remedy = f" Check the bracket or quote that opens on line {error.context_mark.line + 1}."
    line = f"Line {error.problem_mark.line + 1}: " if error.problem_mark else ""
    return f"{line}{error.problem}.{remedy}"


def _load_yaml(text: str, most_values: int) -> Any:
    text = re.sub(r"(?m)^\s+", lambda indent: indent[0].translate(_TYPOGRAPHY), text)
    text = _ODD_SPACE.sub(" ", text)
    text = _CURLY_QUOTED.sub(r'"\1"', text)
    code = _BARE_REFERENCE.sub("", text)  # without comments and quoted text
    if found := _decimal_comma(code):
        line = code.count("\n", 0, found.end()) + 1
        raise InputError(
            f"line {line} has {found[found.lastindex or 0]}, which may be a decimal comma. "
            "Write a decimal point, or a space after the comma."
        )
    loader = _Loader(_BARE_REFERENCE.sub(lambda word: word[1] or f'"{word[2]}"', text), most_values)
    try:
        node = loader.get_single_node()
        if node is None:
            raise InputError("it is empty.")
        if _expanded_size(node, {}) > most_values:
            raise InputError(f"its aliases expand to more than {most_values:,} values.")
        return loader.construct_document(node)
    finally:
        loader.dispose()


def _decimal_comma(code: str) -> re.Match[str] | None:
    spaced = (numbers for numbers in _NUMBER_LIST.finditer(code) if ", " in numbers[0])
    in_lists = (_DIGITS_AND_COMMA.search(code, *numbers.span()) for numbers in spaced)
    return _IN_MAPPING.search(code) or next(filter(None, in_lists), None)


def _expanded_size(node: yaml.Node, known: dict[int, int]) -> int:
    """Counted without expanding anything."""
    if id(node) not in known:
        inner = node.value if isinstance(node, yaml.CollectionNode) else []
        nodes = [part for pair in inner for part in pair] if isinstance(node, yaml.MappingNode) else inner
        known[id(node)] = 1 + sum(_expanded_size(part, known) for part in nodes)
    return known[id(node)]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"{key!r} is given twice.")
        mapping[key] = value
    return mapping


def _too_many(most_values: int) -> InputError:
    return InputError(f"it has more than {most_values:,} values (YURE_MAX_BATCH_VALUES).")


def _checked_count(value: Any, depth: int) -> int:
    if not depth:
        raise RecursionError
    if isinstance(value, dict | list):
        parts = [*value, *value.values()] if isinstance(value, dict) else value
        return 1 + sum(_checked_count(inner, depth - 1) for inner in parts)
    if isinstance(value, str):
        value.encode()  # half a surrogate pair is no text
    elif not isinstance(value, int | float | None):
        raise InputError(f"it holds a value of type {type(value).__name__}, which JSON does not have.")
    return 1

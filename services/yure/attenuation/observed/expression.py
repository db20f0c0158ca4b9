"""Arithmetic on a table's columns. It is parsed and walked here; nothing is ever executed."""

import ast
import functools
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from yure.errors import InputError, suggest
from yure.geodesy import distance_and_azimuth

_LONGEST = 500  # characters, which also bounds the depth of nesting
_TOKEN = re.compile(
    r"""(?P<literal>'[^']*'|"[^"]*"|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"""
    r"|`(?P<quoted>[^`]+)`|(?P<word>[^\W\d][\w.]*)(?P<call>\s*\()?|\^"
)
_KEYWORDS = ("and", "or", "not")


def _great_circle_km(*ends_deg: Any) -> Any:
    def one(*ends: float) -> float:
        on_earth = abs(ends[0]) <= 90 and abs(ends[2]) <= 90 and abs(ends[1]) <= 360 and abs(ends[3]) <= 360
        return distance_and_azimuth(*ends)[0] if on_earth else np.nan

    return np.vectorize(one, otypes=[float])(*ends_deg)


_FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    "log10": (1, np.log10),
    "ln": (1, np.log),
    "exp": (1, np.exp),
    "sqrt": (1, np.sqrt),
    "abs": (1, np.abs),
    "min": (2, np.minimum),
    "max": (2, np.maximum),
    "hypot": (2, np.hypot),
    "great_circle_km": (4, _great_circle_km),
}
_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power,
    ast.USub: np.negative, ast.UAdd: np.positive, ast.Not: np.logical_not,
    ast.And: np.logical_and, ast.Or: np.logical_or,
    ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal,
    ast.Eq: np.equal, ast.NotEq: np.not_equal,
}  # fmt: skip


def quoted(name: str) -> str:
    """A column's name as an expression."""
    return name if re.fullmatch(r"[^\W\d][\w.]*", name) and name not in _KEYWORDS else f"`{name}`"


def _column(token: re.Match[str]) -> str | None:
    word = token["word"]
    return token["quoted"] or (word if not token["call"] and word not in _KEYWORDS else None)


def renamed(text: str, names: Mapping[str, str]) -> str:
    """The expression with some of its columns under other names."""
    return _TOKEN.sub(lambda token: names.get(_column(token) or "", token[0]), text)


class Expression:
    """Numbers, columns, + - * / ^, comparisons, and, or, not, and a few functions.

    A comparison gives 1 or 0, and may be with text: `mechanism == 'SS'`. A column whose name is not
    one word goes in back quotes.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.names: list[str] = []
        if len(text) > _LONGEST:
            raise InputError(f"An expression has at most {_LONGEST} characters.")
        try:
            self._tree = ast.parse(_TOKEN.sub(self._as_python, text).strip(), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._refusal() from None
        self.evaluate(lambda name: np.ones(1), lambda name: np.array([""]))  # finds what is not allowed

    @property
    def column(self) -> str | None:
        """The column, if the expression is nothing more."""
        return self.names[0] if isinstance(self._tree, ast.Name) else None

    @property
    def words(self) -> list[tuple[str, str]]:
        """Each column that is compared with text, and that text."""
        found = []
        for node in ast.walk(self._tree):
            match node:
                case ast.Compare(ast.Name(id=name), _, [ast.Constant(value=str() as word)]):
                    found.append((self.names[int(name[1:])], word))
        return found

    def evaluate(self, numbers: Callable[[str], Any], labels: Callable[[str], Any]) -> Any:
        """An array or a number. `labels` gives a column as text, for comparisons with text."""

        def value(node: ast.expr) -> Any:
            match node:
                case ast.Constant(value=int() | float() as number):
                    return float(str(number))  # a huge integer becomes infinity, not an exception
                case ast.Name(id=name):
                    return numbers(self.names[int(name[1:])])
                case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                    return 1.0 * _OPERATORS[type(op)](value(operand))
                case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                    return _OPERATORS[type(op)](value(left), value(right))
                case ast.BoolOp(op, operands):
                    return 1.0 * functools.reduce(_OPERATORS[type(op)], map(value, operands))
                case ast.Compare(
                    ast.Name(id=name), [ast.Eq() | ast.NotEq() as op], [ast.Constant(value=str() as word)]
                ):
                    return 1.0 * ((labels(self.names[int(name[1:])]) == word) == isinstance(op, ast.Eq))
                case ast.Compare(left, ops, rest) if all(type(op) in _OPERATORS for op in ops):
                    sides = [value(side) for side in (left, *rest)]
                    holds = (_OPERATORS[type(op)](*sides[i : i + 2]) for i, op in enumerate(ops))
                    return 1.0 * functools.reduce(np.logical_and, holds)
                case ast.Call(ast.Name(id=name), arguments, []):
                    return self._function(name, len(arguments))(*map(value, arguments))
            raise self._refusal()

        with np.errstate(all="ignore"):
            return value(self._tree)

    def _as_python(self, token: re.Match[str]) -> str:
        name = _column(token)
        if name is None:
            return "**" if token[0] == "^" else token[0]
        if name not in self.names:
            self.names.append(name)
        return f" _{self.names.index(name)} "

    def _function(self, name: str, argument_count: int) -> Callable[..., Any]:
        if name not in _FUNCTIONS:
            hint = " Write log10 or ln." if name == "log" else suggest(name, _FUNCTIONS)
            raise InputError(f"{self.text!r} is no column, and there is no function {name!r}.{hint}")
        count, function = _FUNCTIONS[name]
        if argument_count != count:
            raise InputError(f"In {self.text!r}, {name} takes {count} argument{'s' * (count > 1)}.")
        return function

    def _refusal(self) -> InputError:
        return InputError(
            f"{self.text!r} is neither a column nor arithmetic on columns. Use numbers, + - * / ^, "
            f"comparisons and the functions {', '.join(_FUNCTIONS)}; put a name that has spaces in back "
            "quotes."
        )

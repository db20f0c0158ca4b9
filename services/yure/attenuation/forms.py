"""The shapes that a relation can have."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from yure.attenuation.observed.variables import Variables, parsed
from yure.errors import InputError, suggest
from yure.record import Floats


@dataclass(frozen=True, kw_only=True)
class Form:
    """log10 X = base + Σ coefficient · term. The expressions may hold a `length` to be fitted too."""

    name: str
    terms: dict[str, str]  # by the name of the coefficient
    base: str = "0"
    length: str | None = None
    held: dict[str, float] = field(default_factory=dict)  # coefficients that are not fitted

    @property
    def variables(self) -> list[str]:
        names = (name for text in (*self.terms.values(), self.base) for name in parsed(text).names)
        return [name for name in dict.fromkeys(names) if name != self.length]

    def holding(self, fixed: Mapping[str, float]) -> "Form":
        """The same form with more coefficients held."""
        fixed = dict(fixed)
        if self.name == "kawashima" and "a" in fixed:
            if fixed["a"] <= 0 or "log10_a" in fixed:
                raise InputError("Hold either log10_a, or a at a positive value.")
            fixed["log10_a"] = math.log10(fixed.pop("a"))
        known = [*self.terms, *filter(None, [self.length])]
        for name in fixed:
            if name not in known:
                hint = suggest(name, known) or f" It has {', '.join(known)}."
                raise InputError(f"The form has no coefficient {name!r} to hold.{hint}")
        if fixed.get(self.length or "", 0) < 0:
            raise InputError(f"{self.length} is a length, and cannot be negative.")
        return Form(
            name=self.name, terms=self.terms, base=self.base, length=self.length, held=self.held | fixed
        )

    def level(self, variables: Variables, coefficients: Mapping[str, float]) -> Floats:
        """The base, and the terms of those coefficients that are given."""
        length = {self.length: coefficients[self.length]} if self.length else {}
        total = variables.numbers(self.base, constants=length)
        for name in self.terms:
            if name in coefficients:
                total = total + coefficients[name] * variables.numbers(self.terms[name], constants=length)
        return total

    def design(self, variables: Variables, names: Sequence[str], length: Mapping[str, float]) -> Floats:
        """A column for each of the named terms."""
        columns = [variables.numbers(self.terms[name], constants=length) for name in names]
        return np.array(columns).reshape(len(names), len(variables)).T

    def equation(self, coefficients: Mapping[str, float], left: str = "log10 X") -> str:
        parts = []
        for name, text in self.terms.items():
            bare = parsed(text).column or (
                text[-1] == ")" and text.count("(") == 1 and text.split("(")[0].isalnum()
            )
            factor = "" if text == "1" else f" {text}" if bare else f" ({text})"
            parts.append(f"{'-' if coefficients[name] < 0 else '+'} {abs(coefficients[name]):.4g}{factor}")
        right = " ".join([*parts, *([] if self.base == "0" else [self.base])])
        right = right[0].strip("+") + right[2:]  # the first sign joins its number
        return f"{left} = {right}" + (
            f", {self.length} = {coefficients[self.length]:.4g}" if self.length else ""
        )


def kawashima(*, offset_km: float | None = 30) -> Form:
    """The form of Japan's road-bridge code and of the Hokkaido paper (Sato, Yoshida, Shimada and Sato).

    X = a · 10^(b M) · (Δ + offset)^c, fitted in log10. Its `holding({"b": 0.567})` fixes coefficients.

    Args:
        offset_km: What is added to the distance Δ, so that X is finite at the source. None has it fitted.
    """
    return Form(
        name="kawashima",
        terms={"log10_a": "1", "b": "magnitude", "c": "log10(distance_km + offset_km)"},
        length="offset_km",
        held={} if offset_km is None else {"offset_km": offset_km},
    )


def joyner_boore() -> Form:
    """The form of Joyner and Boore (1981), with geometric spreading fixed and anelastic loss fitted.

    log10 X = a + b M − log10 r + c r, with r = √(d² + h²). The distance d and the fitted length h are in km.
    """
    return Form(
        name="joyner_boore",
        terms={"a": "1", "b": "magnitude", "c": "hypot(distance_km, h)"},
        base="- log10(hypot(distance_km, h))",
        length="h",
    )


def linear_form(terms: Sequence[str] | Mapping[str, str]) -> Form:
    """A form of one's own: log10 X = intercept + Σ coefficient · term.

    Args:
        terms: Columns, or arithmetic on them such as "log10(vs30 / 400)". A mapping names the coefficients.
    """
    named = dict(terms) if isinstance(terms, Mapping) else {text: text for text in terms}
    if len(named) < len(terms) or "intercept" in named:
        raise InputError("A term is repeated. The intercept is always there, and is not listed.")
    return Form(name="terms", terms={"intercept": "1"} | named)

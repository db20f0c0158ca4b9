"""The linear problem that a form poses, and whether the data can solve it."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
import scipy

from yure.attenuation.forms import Form
from yure.attenuation.observed.observations import Observations
from yure.attenuation.observed.variables import Codes, Mask, parsed
from yure.attenuation.published.hokkaido import HOKKAIDO
from yure.attenuation.regression.linear import (
    Estimate,
    Undetermined,
    least_squares,
    require_determined,
)
from yure.attenuation.regression.mixed import Covariance, Factors, fit_mixed
from yure.attenuation.regression.two_stage import fit_two_stage, within_events
from yure.errors import InputError
from yure.record import Floats

Method = Literal["least_squares", "two_stage", "ml", "reml"]

LENGTHS_KM = np.geomspace(0.1, 300, 15)  # where a form's length is looked for
TWO_COMPONENTS = (
    "A record's two horizontal components count as independent, which understates the standard errors and "
    "moves scatter from phi into the terms. Use component: geometric_mean."
)
_EVENT_ROLES = {"magnitude", "depth_km"}
_FEW_EVENTS = 5


class Regression:
    """One form on some rows, by one method. It is linear for each value of the form's length."""

    def __init__(self, used: Observations, form: Form, method: Method, grouped: list[str]) -> None:
        self.used, self.form, self.method, self.grouped = used, form, method, grouped
        self.free = [name for name in form.terms if name not in form.held]
        self.groups = [used.variables.groups(role) for role in grouped]
        self.events = used.event_codes()
        self.factors = Factors([codes for _, codes in self.groups]) if method in ("ml", "reml") else None
        self.covariance: Covariance | None = None  # the last one found, where the next search starts

    def system(self, length: dict[str, float]) -> tuple[Floats, Floats]:
        variables = self.used.variables
        known = self.form.level(variables, self.form.held | length)
        return self.form.design(variables, self.free, length), self.used.levels - known

    def estimate(self, design: Floats, response: Floats, names: list[str]) -> Estimate:
        if self.factors:
            estimate, self.covariance = fit_mixed(
                self.factors, design, response, restricted=self.method == "reml", start=self.covariance
            )
            return estimate
        if self.method == "least_squares":
            return least_squares(design, response)
        events = self.groups[0][1]
        return fit_two_stage(
            events, self._records(events) > 1, design, response, self._of_event(design), names
        )

    def best_length(self, name: str, trial: dict[str, float]) -> float:
        """By least squares: of all rows, of the first stage, or weighted as the mixed model weighs them."""
        if not self.factors:
            return _least(lambda km: self._plain_squares(*self.system({name: km})))
        best = trial[name]
        for _ in range(20):  # the length and the variances hardly depend on each other, so take turns
            self.estimate(*self.system({name: best}), self.free)
            last, best = best, _least(lambda km: self._weighted_squares(*self.system({name: km})))
            if abs(best / last - 1) < 1e-4:
                break
        return best

    def linearised(self, name: str, coefficients: dict[str, float]) -> Estimate:
        """The fit with the length's derivative as one more column, whose errors therefore allow for it."""
        km = coefficients[name]
        above, below = (
            self.form.level(self.used.variables, coefficients | {name: km * x}) for x in (1.001, 0.999)
        )
        design, response = self.system({name: km})
        design, names = np.column_stack([design, (above - below) / (0.002 * km)]), [*self.free, name]
        require_determined(design, names)
        return self.estimate(design, response, names)

    def check(self, trial: dict[str, float]) -> None:
        """Refuse what the data cannot determine, with the remedy."""
        design, _ = self.system(trial)
        event_count = None if self.events is None else self.events.max() + 1
        scaling = next((name for name in self.free if self.form.terms[name] == "magnitude"), None)
        if scaling and event_count == 1:
            raise InputError(self._one_size("The data are of one earthquake", scaling))
        try:
            require_determined(design, self.free)
        except Undetermined as error:
            if error.name == scaling and error.constant:
                raise InputError(self._one_size("The data have one magnitude", error.name)) from None
            raise
        if event_count == 1 and self.grouped:
            raise InputError(
                "One earthquake gives no scatter between earthquakes. Use method: least_squares."
            )
        if not self.factors:
            return
        for role, (labels, codes) in zip(self.grouped, self.groups, strict=True):
            if labels.size == 1 or self._records(codes).max() == 1:
                fault = f"There is only one {role}" if labels.size == 1 else f"No {role} has two records"
                remedy = "Use method: least_squares" if role == "event" else "Set station_terms: false"
                raise InputError(f"{fault}, so {role} terms cannot be told from the rest. {remedy}.")
        if len(self.groups) == 2 and self.factors.counts[0].size == self.factors.pairs.nnz == event_count:
            raise InputError("Each event has a station to itself, so their terms cannot be told apart.")
        if (event_count or 0) <= (count := self._of_event(design).sum()):
            raise InputError(
                f"{event_count} earthquakes cannot determine {count} coefficients of the source and the "
                "scatter between earthquakes. Hold a coefficient with `fixed`, or use method: least_squares."
            )

    def warnings(self, trial: dict[str, float]) -> list[str]:
        doubts = []
        if self.events is not None and (count := self.events.max() + 1) < _FEW_EVENTS:
            if self.grouped:
                doubts.append(f"tau and the dependence on magnitude rest on only {count} earthquakes.")
            elif self._of_event(self.system(trial)[0]).sum() > 1:
                doubts.append(
                    f"The dependence on magnitude rests on only {count} earthquakes, and is less certain "
                    "than its standard error, which takes the rows as independent."
                )
        if self.grouped and self.used.records is not None and len(set(self.used.records)) < len(self.used):
            doubts.append(TWO_COMPONENTS)
        return doubts

    def _one_size(self, cause: str, name: str) -> str:
        measure = self.used.measure
        values = [
            f"{r.coefficients['b']:g}"
            for r in HOKKAIDO.relations
            if (r.measure.name, r.measure.direction, "kawashima")
            == (measure.name, measure.direction, self.form.name)
        ]
        return (
            f"{cause}, which cannot determine {name}, the dependence on magnitude. Add earthquakes, or hold "
            "it with `fixed: "
            f"{{{name}: {values[0] if values else '…'}}}`{', the Hokkaido value' * bool(values)}."
        )

    def _records(self, codes: Codes) -> Codes:
        """How many records each group has."""
        records = self.used.records
        return np.bincount(codes if records is None else codes[np.unique(records, return_index=True)[1]])

    def _of_event(self, design: Floats) -> Mask:
        """Which columns describe the earthquake. Magnitude does even where its headers disagree a little."""
        assert self.events is not None
        steady = abs(within_events(self.events, design)).max(axis=0) <= 1e-10 * abs(design).max(axis=0)
        steady[: len(self.free)] |= np.array(
            [set(parsed(self.form.terms[name]).names) <= _EVENT_ROLES for name in self.free], dtype=bool
        )
        return steady

    def _plain_squares(self, design: Floats, response: Floats) -> float:
        if self.method == "two_stage":
            varying = within_events(
                self.groups[0][1], np.column_stack([design[:, ~self._of_event(design)], response])
            )
            design, response = varying[:, :-1], varying[:, -1]
        return float(np.sum((response - design @ np.linalg.lstsq(design, response)[0]) ** 2))

    def _weighted_squares(self, design: Floats, response: Floats) -> float:
        assert self.covariance is not None
        return self.covariance.residual_squares(design, response)


def _least(squares: Callable[[float], float]) -> float:
    """The length with the least sum of squares: on a coarse grid, then between the best one's neighbours."""
    best = int(np.argmin([squares(km) for km in LENGTHS_KM]))
    bounds = np.log(LENGTHS_KM[[max(best - 1, 0), min(best + 1, LENGTHS_KM.size - 1)]])
    found = scipy.optimize.minimize_scalar(
        lambda x: squares(math.exp(x)), bounds=bounds, options={"xatol": 1e-6}
    )
    return math.exp(found.x)

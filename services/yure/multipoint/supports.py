"""Each support of a `multipoint` step matched to its own response spectrum."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.kinds.core.kind import Store
from yure.kinds.multipoint.parameters import Multipoint
from yure.kinds.shared.matches import match_doubts, target_doubts
from yure.kinds.shared.targets import Target, target_spectrum
from yure.matching import TargetSpectrum, match_spectrum
from yure.multipoint.spectra import Spectrum, compatible_spectrum
from yure.record import Record


@dataclass(frozen=True, eq=False)
class Goal:
    spectrum: TargetSpectrum
    range_s: tuple[float, float]
    vertical_ratio: float | None  # None leaves the vertical as it is

    def power_spectrum(self, strong_s: float) -> Spectrum:
        """One whose motions need little matching."""
        periods_s = np.geomspace(*self.range_s, 60)
        return compatible_spectrum(periods_s, self.spectrum(periods_s), self.spectrum.damping, strong_s)

    def matched(self, record: Record, warnings: list[str]) -> tuple[Record, dict[str, Any]]:
        """The record, and the fields of its item that say how well it fits."""
        components, misfits = [], []
        for component in record.components:
            if size := self.vertical_ratio if component.name == "ud" else 1:
                wanted = self.spectrum.scaled(size)
                match = match_spectrum(component.samples, record.time_step_s, wanted, self.range_s)
                component = replace(component, samples=match.acceleration_gal)
                misfits.append(match.misfit)
                warnings += match_doubts(f"{record.name} {component.name}", match, wanted)
            components.append(component)
        return replace(record, components=tuple(components)), {
            "target": self.spectrum.name,
            "within_tolerance": all(misfit.within_tolerance for misfit in misfits),
            "worst_misfit": max(float(abs(misfit.ratio - 1).max()) for misfit in misfits),
            "rms_misfit": max(misfit.rms for misfit in misfits),
        }


def support_goals(parameters: Multipoint, store: Store, warnings: list[str]) -> list[Goal | None]:
    """Supports with the same target share one."""

    @cache
    def goal(written: str) -> Goal:
        spectrum = target_spectrum(Target.model_validate_json(written), store)
        if spectrum.vertical and parameters.components != ["ud"]:
            raise InputError("A vertical target needs components: [ud], in a step of its own.")
        range_s = parameters.period_range_s or spectrum.default_range_s
        warnings.extend(target_doubts(spectrum, range_s))
        return Goal(spectrum, range_s, None if parameters.given else parameters.vertical_share)

    return [goal(target.model_dump_json()) if target else None for target in parameters.targets]

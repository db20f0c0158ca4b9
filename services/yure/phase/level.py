"""The level of a scenario's motions from a ground-motion model: by default, that of Japanese records."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import ArrayLike

from yure.attenuation import MORIKAWA_FUJIWARA_2013
from yure.attenuation.measure import SPECTRAL
from yure.attenuation.prediction import GroundMotionModel, scenario_for
from yure.attenuation.published.inputs import USUAL, VS30_OF_CLASS_M_S
from yure.attenuation.published.model import PublishedModel
from yure.errors import InputError
from yure.measures import response_spectrum
from yure.phase.synthesis import PILOT_SEED, PhaseSynthesis
from yure.record import EarthquakeType, Floats, GroundClass
from yure.signal.random_streams import generator
from yure.source.scaling import SETTINGS, usual_fault
from yure.targets.spectrum import TargetSpectrum
from yure.targets.tabulated import tabulated

_PILOTS, _ROUNDS, _PERIODS = 16, 4, 24
_PEAK_SHARE = 0.84  # motions with Morikawa and Fujiwara's spectrum have this share of their peaks, within 7%


@dataclass(frozen=True, kw_only=True)
class ModelAmplitude:
    """The amplitude that gives motions, on average, a ground-motion model's median spectrum.

    Each motion scatters about it, as records do. Morikawa and Fujiwara (2013) give the spectrum, as the
    geometric mean of the horizontals.

    Args:
        fault_distance_km: Without it, the mean over all directions to a usual fault around the hypocentre.
        vs30_m_s: By default 350 m/s or, for ground classes 1 to 3, 600, 300 or 170.
        model: Another model, fitted or published, that sets the level at its own periods. One of peak
            acceleration or velocity scales the whole spectrum.
        variables: Any other values that this model needs.
    """

    fault_distance_km: float | None = None
    vs30_m_s: float | None = None
    d1400_m: float | None = None
    model: GroundMotionModel | None = None
    variables: Mapping[str, ArrayLike] | None = None

    def spectrum(
        self,
        magnitude: float,
        distance_km: float,
        depth_km: float | None,
        ground_class: GroundClass | None,
        earthquake_type: EarthquakeType,
        moment_magnitude: float | None,
    ) -> TargetSpectrum:
        """Its name says what it rests on, and what stood in."""
        standing_in = " (JMA's magnitude stands in)" * (moment_magnitude is None)
        moment_magnitude = magnitude if moment_magnitude is None else moment_magnitude
        fault = usual_fault(moment_magnitude, earthquake_type)
        if depth_km is not None:  # as near that depth as its width allows
            least_km = (
                fault.centre_depth_km - fault.top_depth_km + min(SETTINGS["crustal"].shallowest_km, depth_km)
            )
            fault = replace(fault, centre_depth_km=max(depth_km, least_km))
        around_km = np.exp(np.log(fault.distances_km(distance_km, np.arange(5, 360, 10))[0] + 1e-3).mean())
        vs30_m_s = self.vs30_m_s or (VS30_OF_CLASS_M_S[ground_class] if ground_class else USUAL["vs30_m_s"])
        fault_km = around_km if self.fault_distance_km is None else self.fault_distance_km
        scenario: dict[str, ArrayLike] = {
            "magnitude": moment_magnitude,
            "distance_km": fault_km,
            "earthquake_type": earthquake_type,
            "depth_km": fault.centre_depth_km if depth_km is None else depth_km,
            "vs30_m_s": vs30_m_s,
            "d1400_m": USUAL["d1400_m"] if self.d1400_m is None else self.d1400_m,
        }
        periods_s = MORIKAWA_FUJIWARA_2013.periods_s
        gal, warnings = _medians(MORIKAWA_FUJIWARA_2013, "sa", scenario, None)[1:]
        name = (
            f"{MORIKAWA_FUJIWARA_2013.name}: {earthquake_type}, Mw {moment_magnitude:g}"
            f"{standing_in}, {fault_km:.3g} km from "
            f"{'a usual fault around the hypocentre' if self.fault_distance_km is None else 'the fault'}, "
            f"Vs30 {vs30_m_s:g} m/s"
        )
        if model := self.model:
            measure = next((m for m in (*SPECTRAL, "pga", "pgv") if m in model.measures), None)
            if measure is None:
                raise InputError(
                    f"Model {model.name!r} gives no spectrum, peak acceleration or peak velocity."
                )
            first = model.select(measure, direction="horizontal", ground_class=ground_class)[0]
            if first.ground_class and not ground_class:
                raise InputError(
                    f"Model {model.name!r} has a relation for each ground class: give ground_class."
                )
            if first.measure.damping not in (None, 0.05):
                raise InputError(f"Model {model.name!r} has another damping than 5%; use it as a `target`.")
            own = dict(scenario)
            if not isinstance(model, PublishedModel):  # in the magnitude and distance of its own data
                own |= {"moment_magnitude": moment_magnitude, "rupture_distance_km": scenario["distance_km"]}
                own |= {"magnitude": magnitude, "distance_km": distance_km}
                own["hypocentral_distance_km"] = math.hypot(distance_km, depth_km or fault.centre_depth_km)
            own = {key: value for key, value in own.items() if key in first.variables}
            own = scenario_for(model.name, first, own, self.variables, ground_class)
            at_s, values, warnings = _medians(model, measure, own, ground_class)
            if measure in SPECTRAL:
                ratio = np.log(values) - np.interp(np.log(at_s), np.log(periods_s), np.log(gal))
                gal = gal * np.exp(np.interp(np.log(periods_s), np.log(at_s), ratio))
            else:
                gal = (
                    gal
                    * values[0]
                    / _PEAK_SHARE
                    / _medians(MORIKAWA_FUJIWARA_2013, measure, scenario, None)[1][0]
                )
            name = f"{model.name} for {measure}, and elsewhere the shape of {name}"
        return replace(tabulated(periods_s, gal, response="sa", name=name), warnings=tuple(warnings))


def _medians(
    model: GroundMotionModel,
    measure: str,
    scenario: Mapping[str, ArrayLike],
    ground_class: GroundClass | None,
) -> tuple[Floats, Floats, list[str]]:
    """Periods, and the geometric mean of the horizontals at each."""
    relations = model.select(measure, direction="horizontal", ground_class=ground_class)
    found = sorted(
        ((r.measure, r.predict(scenario)) for r in relations), key=lambda pair: pair[0].period_s or 0
    )
    return (
        np.array([own.period_s or 0 for own, _ in found]),
        np.array([prediction.median[0] / own.over_geometric_mean for own, prediction in found]),
        list(dict.fromkeys(f"{model.name}: {w}" for _, prediction in found for w in prediction.warnings)),
    )


def levelled(
    synthesis: PhaseSynthesis, spectrum: TargetSpectrum, period_range_s: tuple[float, float]
) -> PhaseSynthesis:
    """The same timing through one smooth filter, which pilot motions adjust until they average `spectrum`."""
    step, periods_s = synthesis.time_step_s, np.geomspace(*period_range_s[::-1], _PERIODS)
    logs_hz = np.log(np.maximum(scipy.fft.rfftfreq(synthesis.transform_count, step), 1e-9))
    level, made = np.zeros(_PERIODS), synthesis
    for turn in range(_ROUNDS):
        pilots = (made(generator(PILOT_SEED, turn, k, 1)) for k in range(_PILOTS))
        found = np.log([response_spectrum(gal, step, periods_s, response="sa") for gal in pilots]).mean(
            axis=0
        )
        misfit = np.pad(np.log(spectrum(periods_s)) - found, 1, mode="edge")
        level = level + np.convolve(misfit, [0.25, 0.5, 0.25], "valid") / max(turn, 1)
        made = synthesis.filtered(np.exp(np.interp(logs_hz, -np.log(periods_s), level)))
    return made

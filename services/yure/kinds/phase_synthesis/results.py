"""What a `phase_synthesis` step reports."""

import math

import numpy as np

from yure.kinds.core.kind import MotionItem, Result
from yure.kinds.shared.delays import DelayStatistics
from yure.kinds.shared.ranges import rounded
from yure.matching.match import Misfit
from yure.phase import (
    Delays,
    record_window,
    running_spectrum,
)
from yure.phase.delay import BAND_CENTRES_HZ, RUNNING_HZ, DelayWindow, delays_of_motion, mean_delays
from yure.phase.scenario import PhaseScenario
from yure.record import Floats


class TargetFit(Result):
    lowest_ratio: float
    """Of the motion's spectrum to the target, over the range."""
    highest_ratio: float
    """Likewise."""
    rms_misfit: float
    """The root mean square of that ratio less one."""
    within_tolerance: bool
    """Within 10% at every period and 3% in the root mean square."""

    @classmethod
    def of(cls, misfit: Misfit) -> "TargetFit":
        same = {name: getattr(misfit, name) for name in ("lowest_ratio", "highest_ratio", "within_tolerance")}
        return cls(rms_misfit=misfit.rms, **same)


class SynthesisItem(MotionItem):
    realisation: int
    """Its number."""
    mean_delay_s: dict[str, float]
    """Each component's mean group delay over 0.2-10 Hz, measured as `group_delay` would."""
    std_delay_s: dict[str, float]
    """Its standard deviation."""
    target_fit: dict[str, TargetFit] | None
    """How each component fits the target, if there is one."""


class RunningSpectra(Result):
    time_s: list[float]
    """After the first motion."""
    frequency_hz: list[float]
    """Of the rows."""
    observed_cm_s: list[list[float]] | None
    """The record's Fourier amplitude in a moving window."""
    simulated_cm_s: list[list[float]]
    """The motions', as the root mean square over the realisations."""


class AmplitudeUsed(Result):
    basis: str
    """The model and its scenario, with whatever stood in for a moment magnitude or a fault."""
    periods_s: list[float]
    """Of the spectrum."""
    sa_gal: list[float]
    """What the motions have on average, at 5% damping."""


class SynthesisSummary(Result):
    realisations: int
    """How many motions the simulated values are of."""
    component: str
    """The one compared here: the first."""
    method_duration_s: float
    """The length that the method fills; for `paper`, that of its transform."""
    frequency_hz: list[float]
    """The centres of the bands."""
    model: DelayStatistics
    """What the model asks for. Over 0.2-10 Hz, the bands' values pooled."""
    observed: DelayStatistics | None
    """The record's own, if the amplitude is a record's."""
    simulated: DelayStatistics
    """The motions', averaged over the realisations."""
    running_spectra: RunningSpectra
    """Amplitude against time and frequency."""
    amplitude: AmplitudeUsed | None = None
    """If it is a model's."""


def summarise(
    scenario: PhaseScenario, name: str, measured: list[Delays], times_s: Floats, simulated: Floats
) -> SynthesisSummary:
    observed = running = None
    if scenario.donor and isinstance(window := scenario.amplitudes[name], DelayWindow):
        observed = DelayStatistics.of(
            delays_of_motion(window.samples, window.time_step_s, scenario.delays.estimator, pick=False)
        )
        whole = record_window(scenario.donor, name, window.start_s, 2 * times_s[-1])
        running = _rounded(running_spectrum(whole.samples, whole.time_step_s, times_s, RUNNING_HZ))
    amplitude = None
    if scenario.level:
        spectrum, periods_s = scenario.level[0], np.geomspace(*scenario.level[1], 40)
        amplitude = AmplitudeUsed(
            basis=spectrum.name, periods_s=rounded(periods_s), sa_gal=rounded(spectrum(periods_s))
        )
    return SynthesisSummary(
        amplitude=amplitude,
        realisations=len(measured),
        component=name,
        method_duration_s=scenario.method_duration_s,
        frequency_hz=BAND_CENTRES_HZ.tolist(),
        model=DelayStatistics.of(scenario.delays.pooled),
        observed=observed,
        simulated=DelayStatistics.of(mean_delays(measured)),
        running_spectra=RunningSpectra(
            time_s=times_s.round(4).tolist(),
            frequency_hz=RUNNING_HZ.tolist(),
            observed_cm_s=running,
            simulated_cm_s=_rounded(simulated),
        ),
    )


def _rounded(values: Floats) -> list[list[float]]:
    return values.round(4 - math.floor(math.log10(values.max() or 1))).tolist()


def combine(summaries: list[SynthesisSummary]) -> SynthesisSummary:
    counts, first = [summary.realisations for summary in summaries], summaries[0]
    simulated = {
        name: np.average(
            [getattr(summary.simulated, name) for summary in summaries], axis=0, weights=counts
        ).tolist()
        for name in DelayStatistics.model_fields
    }
    power = np.average(
        [np.square(s.running_spectra.simulated_cm_s) for s in summaries], axis=0, weights=counts
    )
    running = first.running_spectra.model_copy(update={"simulated_cm_s": _rounded(np.sqrt(power))})
    return first.model_copy(
        update={
            "realisations": sum(counts),
            "simulated": DelayStatistics(**simulated),
            "running_spectra": running,
        }
    )

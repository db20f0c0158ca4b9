"""Horikoshi, Hoshiya and Kurita's method: a vector autoregression of ground displacement."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from yure.compiled import kernel
from yure.errors import InputError
from yure.multipoint.coherency import HarichandranVanmarcke
from yure.multipoint.field import DEFAULT_COHERENCY, WaveField
from yure.multipoint.spectra import GotoKameda
from yure.multipoint.stationary import StationarySample
from yure.record import Floats

SPECTRUM_TOLERANCE, COHERENCY_TOLERANCE = 0.02, 0.01
CHECKED_BAND = (0.2, 4.0)  # times the predominant frequency: 99.8% of the acceleration's power
_NYQUIST = 6.0  # times the predominant frequency; at twice that, the spectrum spans 21 decades
_SPECTRUM_ORDER = 40  # the step follows the spectrum, so its shape, and this, are always the same
_COHERENCY_ORDERS = (4, 8, 12, 20, 32, 48, 72)
_INCOHERENT = 1e-4  # share of power; without it a Gaussian coherency is singular
_GRID = 1024  # intervals from 0 to the Nyquist frequency
_SUBSTEPS = 8  # the model's step is a whole number of eighths of the output's
_MARGIN = 64  # steps at each end of a run, tapered so that it can be transformed


@dataclass(frozen=True, kw_only=True, eq=False)
class Autoregression:
    """u(j) = Σ b(k) u(j − k) + ε(j), in cm, between a field's places and without their delays."""

    time_step_s: float
    coefficients: Floats  # b[k − 1, i, p]
    noise_covariance_cm2: Floats
    spectrum_error: float  # the largest relative error over the checked band
    coherency_error: float
    largest_root: float  # in modulus; below 1, the model is stable

    @property
    def warnings(self) -> list[str]:
        if self.spectrum_error <= SPECTRUM_TOLERANCE and self.coherency_error <= COHERENCY_TOLERANCE:
            return []
        return [
            f"The best autoregression misses the spectrum by up to {self.spectrum_error:.1%} and the "
            f"coherency by {self.coherency_error:.3f}. Method spectral has neither error."
        ]


def fit_autoregression(field: WaveField, spectrum: GotoKameda, output_step_s: float) -> Autoregression:
    """The model of lowest order that meets the tolerances, or else the nearest, for an RMS of 1 gal."""
    longest_s = 0.5 / (_NYQUIST * spectrum.predominant_frequency_hz)
    substeps = scipy.fft.prev_fast_len(max(1, int(_SUBSTEPS * longest_s / output_step_s)))
    step_s = output_step_s * substeps / _SUBSTEPS
    frequency_hz = np.linspace(0, 0.5 / step_s, _GRID + 1)
    power, coherency = spectrum.displacement(frequency_hz), field.coherency_matrix(frequency_hz)
    coherency += _INCOHERENT * (np.eye(coherency.shape[1]) - coherency)
    fits = []
    for order in _COHERENCY_ORDERS:
        try:
            coefficients, covariance = _fit_in_two_stages(power, coherency, order, step_s)
        except np.linalg.LinAlgError:
            break
        errors = _errors(coefficients, covariance, step_s, field, spectrum)
        excess = max(errors[0] / SPECTRUM_TOLERANCE, errors[1] / COHERENCY_TOLERANCE)
        fits.append((excess, coefficients, covariance, errors))
        if excess <= 1:
            break
    for excess, coefficients, covariance, errors in sorted(fits, key=lambda fit: fit[0]):
        if excess < 5 and (root := _largest_root(coefficients)) < 1:
            return Autoregression(
                time_step_s=step_s,
                coefficients=coefficients,
                noise_covariance_cm2=covariance,
                spectrum_error=errors[0],
                coherency_error=errors[1],
                largest_root=root,
            )
    raise InputError(
        "No stable autoregression has this coherency between these supports. Use method: spectral."
    )


def _fit_in_two_stages(power: Floats, coherency: Floats, order: int, step_s: float) -> tuple[Floats, Floats]:
    """Whiten the spectrum with a scalar model, fit a vector model to what is left, and multiply the two.

    One fit would face the spectrum's ten decades times the coherency matrix's, too many for doubles.
    """
    lags = np.arange(max(order, _SPECTRUM_ORDER) + 1)
    cosines = np.cos(np.outer(lags, np.linspace(0, np.pi, _GRID + 1))) / (2 * step_s * _GRID)
    cosines[:, [0, -1]] /= 2  # equation 8, by the trapezoidal rule
    scalar = np.r_[1, -_yule_walker((cosines @ power)[: _SPECTRUM_ORDER + 1, None, None])[0].ravel()]
    whitened = power * abs(scipy.fft.rfft(scalar, 2 * _GRID)) ** 2
    vector, covariance = _yule_walker(np.tensordot(cosines[: order + 1] * whitened, coherency, 1))
    polynomial = np.concatenate([np.eye(len(covariance))[None], -vector])
    return -np.tensordot(scipy.linalg.convolution_matrix(scalar, order + 1), polynomial, 1)[1:], covariance


def _yule_walker(correlations: Floats) -> tuple[Floats, Floats]:
    """Whittle's recursion. With no delays the field is the same backwards, so one set of matrices serves."""
    coefficients, covariance = correlations[:0], correlations[0]
    for order in range(1, len(correlations)):
        unexplained = correlations[order] - (coefficients @ correlations[order - 1 : 0 : -1]).sum(axis=0)
        reflection = np.linalg.solve(covariance, unexplained.T).T
        coefficients = np.concatenate([coefficients - reflection @ coefficients[::-1], reflection[None]])
        covariance = covariance - reflection @ unexplained.T
        covariance = (covariance + covariance.T) / 2
    np.linalg.cholesky(covariance)  # raises unless it is positive definite
    return coefficients, covariance


def _errors(
    coefficients: Floats, covariance: Floats, step_s: float, field: WaveField, spectrum: GotoKameda
) -> tuple[float, float]:
    """The largest errors of the model's own spectrum and coherency."""
    frequency_hz = spectrum.predominant_frequency_hz * np.geomspace(*CHECKED_BAND, 60)
    lags = np.exp(-2j * np.pi * step_s * np.outer(frequency_hz, np.arange(1, len(coefficients) + 1)))
    response = np.linalg.inv(np.eye(len(covariance)) - np.tensordot(lags, coefficients, 1))
    cross = 2 * step_s * response @ covariance @ response.conj().mT
    power = np.einsum("fii->fi", cross).real
    coherency = cross / np.sqrt(power[:, :, None] * power[:, None, :])
    return (
        float(abs(power / spectrum.displacement(frequency_hz)[:, None] - 1).max()),
        float(abs(coherency - field.coherency_matrix(frequency_hz)).max()),
    )


def _largest_root(coefficients: Floats) -> float:
    """From the rate at which free vibration dies away, since the companion matrix is too large to solve."""
    steps = 1500
    kick = np.zeros((steps, coefficients.shape[1]))
    kick[0] = np.random.default_rng(0).standard_normal(kick.shape[1])
    with np.errstate(all="ignore"):
        size = abs(run_autoregression(coefficients, kick)).reshape(3, -1).max(axis=1)
        return float((size[2] / size[1]) ** (3 / steps))


def run_autoregression(coefficients: Floats, noise: Floats) -> Floats:
    """Equation 9 from rest. `noise` and the result have a row for each step."""
    order, width, _ = coefficients.shape
    weights = np.hstack(list(coefficients[::-1]))  # oldest first, as the rows before a step lie in memory
    padded = np.pad(noise, ((0, -len(noise) % 4), (0, 0)))
    series = np.zeros((order + len(padded), width))
    _run_four_at_a_time(np.ascontiguousarray(weights), padded, series.ravel())
    return series[order : order + len(noise)]


@kernel
def _run_four_at_a_time(weights: Floats, noise: Floats, series: Floats) -> None:
    """Reading the weights takes the time, so one reading serves four steps, as far as their past is known.

    The rows still to come are zero in `series`. What they add to each other is then made up.
    """
    width, span = weights.shape
    known = np.empty((4, width))
    for step in range(0, len(noise), 4):
        past = series[step * width :]
        past1, past2, past3 = past[width:], past[2 * width :], past[3 * width :]
        for i in range(width):
            sum0 = sum1 = sum2 = sum3 = 0.0
            for j in range(span):
                weight = weights[i, j]
                sum0, sum1 = sum0 + weight * past[j], sum1 + weight * past1[j]
                sum2, sum3 = sum2 + weight * past2[j], sum3 + weight * past3[j]
            known[0, i], known[1, i], known[2, i], known[3, i] = sum0, sum1, sum2, sum3
        for k in range(4):
            end, fresh_count = span + k * width, min(k * width, span)
            fresh = past[end - fresh_count : end]
            for i in range(width):
                newest, total = weights[i, span - fresh_count :], noise[step + k, i] + known[k, i]
                for j in range(fresh_count):
                    total += newest[j] * fresh[j]
                past[end + i] = total


class AutoregressiveSampler:
    """Fits a vector autoregression of ground displacement, and draws a stationary field from it.

    u_i(j) = Σ_p Σ_k b_ip(k) u_p(j − k) + ε_i(j), with b from the Yule-Walker equations. See Horikoshi,
    Hoshiya and Kurita, 多点地震動シミュレーション. `model` holds b and the covariance of ε.

    Args:
        field: The supports and the wave.
        spectrum: That of every support.
        sample_count: Of each motion.
        time_step_s: Of the motions. The model chooses its own step from the spectrum.
        rms_gal: The expected RMS acceleration.
    """

    model: Autoregression

    def __init__(
        self,
        field: WaveField,
        spectrum: GotoKameda,
        sample_count: int,
        time_step_s: float,
        *,
        rms_gal: float = 1.0,
    ) -> None:
        if field.coherency is DEFAULT_COHERENCY:
            field = replace(field, coherency=HarichandranVanmarcke())
        self.field = field
        model = fit_autoregression(field, spectrum, time_step_s)
        self.model = model = replace(model, noise_covariance_cm2=rms_gal**2 * model.noise_covariance_cm2)
        self._place_of, self._count, self._time_step_s = field.place_of, sample_count, time_step_s
        self._factor = np.linalg.cholesky(model.noise_covariance_cm2)
        self._transient = len(model.coefficients) + int(np.log(1e-6) / np.log(model.largest_root))
        lead_s = _MARGIN * model.time_step_s + field.delays_s.max()
        needed = (lead_s + sample_count * time_step_s) / model.time_step_s + _MARGIN
        steps = _SUBSTEPS * scipy.fft.next_fast_len(int(needed / _SUBSTEPS) + 1, real=True)
        self._length = round(steps * model.time_step_s / time_step_s)  # the same span, on the output's step
        from_end = np.minimum(np.arange(steps), np.arange(steps)[::-1])
        self._taper = scipy.special.ndtr(12 * (from_end / _MARGIN - 0.5))  # leaks less than a cosine
        frequency_hz = scipy.fft.rfftfreq(steps, model.time_step_s)[: min(steps, self._length) // 2]
        # One product differentiates twice, delays by fractions of a step, and resamples.
        self._gain = field.passage(frequency_hz, lead_s) * (
            -((2 * np.pi * frequency_hz) ** 2) * self._length / steps
        )

    def draw(self, random: np.random.Generator) -> StationarySample:
        noise = (
            random.standard_normal((self._transient + self._taper.size, len(self._factor))) @ self._factor.T
        )
        displacement = run_autoregression(self.model.coefficients, noise)[self._transient :].T * self._taper
        transform = scipy.fft.rfft(displacement)[self._place_of, : self._gain.shape[1]] * self._gain
        return StationarySample(np.ascontiguousarray(transform), self._length, self._count, self._time_step_s)

"""Each support's own ground, between the field that they share and its surface."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from yure.errors import InputError
from yure.multipoint.field import Complexes
from yure.record import Floats
from yure.site.profile import SoilProfile
from yure.site.response.column import SURFACE, ColumnMethod, ColumnPoint, ColumnResponse, SoilColumn
from yure.site.response.drift import without_drift
from yure.site.response.record import largest_gain, respond
from yure.site.response.warnings import profile_warnings, response_warnings

Transfer = Callable[[Floats], Complexes]  # from an outcrop of bedrock to the surface, by frequency in Hz

AMPLIFICATIONS = (1.5, 6.0)  # the bounds of a single layer's
_LAYER_DAMPING = 0.07
_MOST_RAISED = 4.0  # by taking a ground out of a motion


@dataclass(frozen=True)
class SingleLayer:
    """Ground of which only the predominant frequency is known, taken as one linear layer on rock.

    H(f) = 1 / (cos k + i α √(1 + 2ih) sin k), with k = (π/2)(f/fp) / √(1 + 2ih) and h = 7%. The impedance
    ratio α follows from the peak's height, which is about 1 / (α + πh/2). Call it with frequencies in Hz.

    Args:
        predominant_frequency_hz: fp.
        amplification: At fp, such as the height of an H/V peak; it is held within 1.5 to 6. By default 2.8,
            which is α = 0.25.
    """

    predominant_frequency_hz: float
    amplification: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.predominant_frequency_hz < np.inf:
            raise InputError("A predominant frequency must be above zero.")
        if self.amplification is not None:
            object.__setattr__(self, "amplification", float(np.clip(self.amplification, *AMPLIFICATIONS)))

    def __call__(self, frequency_hz: Floats) -> Complexes:
        alpha = 1 / self.amplification - np.pi * _LAYER_DAMPING / 2 if self.amplification else 0.25
        root = np.sqrt(1 + 2j * _LAYER_DAMPING)
        passed = np.exp(-0.5j * np.pi * frequency_hz / self.predominant_frequency_hz / root)
        return 2 * passed / (1 + alpha * root + (1 - alpha * root) * passed**2)


Ground = SingleLayer | SoilProfile | None  # None is bare bedrock


def period_s(ground: Ground) -> float:
    """The fundamental one, at small strain."""
    if isinstance(ground, SoilProfile):
        return 4 * ground.travel_time_s(ground.depth_m)
    return 1 / ground.predominant_frequency_hz if ground else 0.0


def _rock(frequency_hz: Floats) -> Complexes:
    return np.ones(frequency_hz.size, np.complex128)


@dataclass(frozen=True)
class Underlay:
    """The ground that a motion is on, as that motion found it."""

    ground: Ground = None
    transfer: Transfer = _rock
    response: ColumnResponse | None = None


class Grounds:
    """Carries one component from ground to ground. `rest_s` lets any of them come to rest."""

    def __init__(self, grounds: Sequence[Ground], method: ColumnMethod, time_step_s: float) -> None:
        self._grounds, self._method, self._step_s = grounds, method, time_step_s
        self.rest_s = 4 * max(map(period_s, grounds))
        self._columns = {
            ground: SoilColumn.cut(ground, [ColumnPoint().placed(ground)], method.resolved_hz)
            for ground in dict.fromkeys(grounds)
            if isinstance(ground, SoilProfile) and ground.depth_m
        }

    def under(self, support: int, surface_gal: Floats) -> Underlay:
        """For a motion that is given at a support's surface. A column is deconvolved."""
        ground = self._grounds[support]
        if not isinstance(ground, SoilProfile) or ground not in self._columns:
            return Underlay(ground, ground if isinstance(ground, SingleLayer) else _rock)
        base, method = ColumnPoint().placed(ground), self._method
        method = replace(method, method="equivalent_linear") if method.method == "nonlinear" else method
        response = respond(surface_gal, self._step_s, self._columns[ground], SURFACE, [base], method)
        largest_gain(response, self._step_s, [base], method)
        downwards = response.transfer
        assert downwards
        return Underlay(ground, lambda hz: 1 / np.nan_to_num(downwards(hz, base), nan=1e100), response)

    def carried(self, gal: Floats, old: Underlay, support: int) -> tuple[Floats, ColumnResponse | None]:
        """At a support's surface, and what its column did."""
        ground = self._grounds[support]
        if ground == old.ground:
            return gal, old.response
        if not isinstance(ground, SoilProfile) or ground not in self._columns:
            return self.moved(gal, old, self.under(support, gal)), None
        bedrock, base = self.moved(gal, old, Underlay()), ColumnPoint().placed(ground)
        response = respond(bedrock, self._step_s, self._columns[ground], base, [SURFACE], self._method)
        if old.ground and (upwards := response.transfer):
            return self.moved(gal, old, Underlay(ground, lambda hz: upwards(hz, SURFACE))), response
        # What a column is left leaning by stays out, so that every support keeps the bedrock's offset.
        return without_drift(bedrock, response.gal[0], response.relative_cm[0], self._step_s), response

    def moved(self, gal: Floats, old: Underlay, new: Underlay) -> Floats:
        """Down through one ground and up through another, as one ratio, so that like grounds lose nothing."""
        if new.ground == old.ground:
            return gal
        length = scipy.fft.next_fast_len(gal.size + int((4 * self.rest_s + 2) / self._step_s), real=True)
        hz = scipy.fft.rfftfreq(length, self._step_s)
        with np.errstate(all="ignore"):
            down, up = np.nan_to_num(old.transfer(hz)), new.transfer(hz)
        # Where the old ground lets little through, what a record holds is mostly not from below.
        size = np.minimum(abs(up) / np.maximum(abs(down), 1e-100), np.maximum(_MOST_RAISED * abs(up), 1))
        ratio, transform = size * np.exp(1j * (np.angle(up) - np.angle(down))), scipy.fft.rfft(gal, length)
        to_cm = np.r_[0, -((2 * np.pi * hz[1:]) ** -2)]
        made, relative_cm = scipy.fft.irfft([ratio * transform, (ratio - 1) * to_cm * transform], length)
        return without_drift(gal, made, relative_cm, self._step_s)

    def warnings(self, name: str, support: int, responses: dict[str, ColumnResponse]) -> Iterator[str]:
        ground = self._grounds[support]
        assert isinstance(ground, SoilProfile)
        base, first = ColumnPoint().placed(ground), next(iter(responses.values()))
        yield from (f"Under {name}: {warning}" for warning in profile_warnings(ground, base))
        method = replace(self._method, method="equivalent_linear") if first.passes else self._method
        where = " Here, such options go under site_response."
        column = self._columns[ground]
        for warning in response_warnings(
            f"The motion at {name}", column, responses, method, with_figures=False
        ):
            yield warning + where * ("method" in warning)

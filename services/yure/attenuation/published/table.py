"""Published relations: X = a · 10^(b M) · (Δ + 30)^c, in JMA magnitude and epicentral distance."""

import math
from typing import Any

from yure.attenuation.forms import kawashima
from yure.attenuation.measure import Measure
from yure.attenuation.relation import AttenuationModel, Relation

# Sato, Yoshida, Shimada and Sato, Tables 2 and 3: a, b, c, σ. Each horizontal component is one observation.
_HOKKAIDO: dict[Any, tuple[float, ...]] = {
    ("horizontal", "pga"): (7.505,  0.567, -1.446, 0.343),
    ("horizontal", "pgv"): (0.0191, 0.776, -1.412, 0.322),
    ("horizontal", "pgd"): (0.0029, 0.749, -1.180, 0.344),
    ("vertical", "pga"):   (3.809,  0.566, -1.474, 0.347),
    ("vertical", "pgv"):   (0.0234, 0.646, -1.211, 0.236),
    ("vertical", "pgd"):   (0.0206, 0.466, -0.765, 0.220),
}  # fmt: skip

# Japan Road Association (1990), as the same paper prints it: (a, b) for ground classes I to III, and c.
# The σ printed beside these is their misfit to the Hokkaido data, so they have no scatter here.
_JRA_1990: dict[Any, tuple[list[tuple[float, float]], float]] = {
    ("horizontal", "pga"): ([(987.4,  0.216), (232.5,  0.313), (403.8,   0.265)], -1.218),
    ("horizontal", "pgv"): ([(20.82,  0.263), (2.805,  0.430), (5.105,   0.404)], -1.222),
    ("horizontal", "pgd"): ([(0.626,  0.327), (0.062,  0.567), (0.070,   0.584)], -1.254),
    ("vertical", "pga"):   ([(117.0,  0.268), (88.2,   0.297), (13.5,    0.402)], -1.190),
    ("vertical", "pgv"):   ([(1.02,   0.311), (0.558,  0.374), (0.0837,  0.511)], -0.968),
    ("vertical", "pgd"):   ([(0.0100, 0.474), (0.0289, 0.417), (0.00363, 0.579)], -0.879),
}  # fmt: skip
_DOUBTFUL = (
    "jra1990's b = 0.327 for horizontal displacement on class I ground is used as Sato and others print it, "
    "but may be a misprint of 0.372, which gives 2.07 times as much at M 7. Check it against the "
    "specification."
)


def _relation(measure: Measure, a: float, b: float, c: float, **more: Any) -> Relation:
    coefficients = {"log10_a": math.log10(a), "b": b, "c": c, "offset_km": 30.0}
    return Relation(measure=measure, form=kawashima(), coefficients=coefficients, **more)


HOKKAIDO = AttenuationModel(
    "hokkaido",
    tuple(
        _relation(
            Measure(name=name, direction=direction, component="each"),
            *(a, b, c),
            sigma=sigma,
            ranges={"magnitude": (6.5, 8.1), "distance_km": (13.0, 648.0)},
        )
        for (direction, name), (a, b, c, sigma) in _HOKKAIDO.items()
    ),
)

JRA_1990 = AttenuationModel(
    "jra1990",
    tuple(
        _relation(
            Measure(name=name, direction=direction),
            *(a, b, c),
            ground_class=ground_class,
            caution=_DOUBTFUL if (direction, name, ground_class) == ("horizontal", "pgd", 1) else None,
        )
        for (direction, name), (classes, c) in _JRA_1990.items()
        for ground_class, (a, b) in enumerate(classes, start=1)
    ),
)

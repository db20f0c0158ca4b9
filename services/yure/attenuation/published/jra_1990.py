"""The Japan Road Association's (1990) peaks by ground class, in JMA magnitude and epicentral distance."""

from typing import Any

from yure.attenuation.measure import Measure
from yure.attenuation.relation import AttenuationModel, kawashima_relation

# As Sato and others print it: (a, b) for ground classes I to III, and c.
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
JRA_1990 = AttenuationModel(
    "jra1990",
    tuple(
        kawashima_relation(
            Measure(name=name, direction=direction),
            *(a, b, c),
            ground_class=ground_class,
            caution=_DOUBTFUL if (direction, name, ground_class) == ("horizontal", "pgd", 1) else None,
        )
        for (direction, name), (classes, c) in _JRA_1990.items()
        for ground_class, (a, b) in enumerate(classes, start=1)
    ),
)

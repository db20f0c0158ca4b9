"""Peak motions in Hokkaido, in JMA magnitude and epicentral distance."""

from typing import Any

from yure.attenuation.measure import Measure
from yure.attenuation.relation import AttenuationModel, kawashima_relation

# Sato, Yoshida, Shimada and Sato, Tables 2 and 3: a, b, c, σ. Each horizontal component is one observation.
_HOKKAIDO: dict[Any, tuple[float, ...]] = {
    ("horizontal", "pga"): (7.505,  0.567, -1.446, 0.343),
    ("horizontal", "pgv"): (0.0191, 0.776, -1.412, 0.322),
    ("horizontal", "pgd"): (0.0029, 0.749, -1.180, 0.344),
    ("vertical", "pga"):   (3.809,  0.566, -1.474, 0.347),
    ("vertical", "pgv"):   (0.0234, 0.646, -1.211, 0.236),
    ("vertical", "pgd"):   (0.0206, 0.466, -0.765, 0.220),
}  # fmt: skip
HOKKAIDO = AttenuationModel(
    "hokkaido",
    tuple(
        kawashima_relation(
            Measure(name=name, direction=direction, component="each"),
            *(a, b, c),
            sigma=sigma,
            ranges={"magnitude": (6.5, 8.1), "distance_km": (13.0, 648.0)},
        )
        for (direction, name), (a, b, c, sigma) in _HOKKAIDO.items()
    ),
)


HOKKAIDO_SOURCE = (
    "Sato, Yoshida, Shimada and Sato, 北海道で収集した実加速度記録の確率距離減衰特性について "
    "(probabilistic attenuation of the accelerograms recorded in Hokkaido)"
)

"""Make the map's coastline: `python docs/make_coastline.py FOLDER`.

FOLDER holds land-50m.json and land-10m.json of world-atlas 2.0.2, which is Natural Earth 4.1.0 (public
domain) as TopoJSON. Japan is taken at 1:10 million, and the rest at 1:50 million.
"""

import json
import lzma
import sys
from pathlib import Path

import numpy as np

STEP_DEG = 0.005
JAPAN = np.array([[122, 23], [150, 47]])
MADE = Path(__file__).parents[1] / "services/yure/figures/coastline.json.xz"


def rings(path):
    """Each outline's longitudes and latitudes, and whether it is a hole."""
    topology = json.loads(path.read_text())
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
        for i, ring in enumerate(polygon):
            points = np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in ring])
            points[:, 0] = np.unwrap(points[:, 0], period=360)
            if abs(points[0, 0] - points[-1, 0]) < 1:  # Antarctica goes round the pole, and is left out
                yield points, i > 0


def main(folder):
    made = {
        "credit": "Made with Natural Earth (public domain)",
        "step_deg": STEP_DEG,
        "land": [],
        "water": [],
    }
    for name, of_japan in (("land-50m.json", False), ("land-10m.json", True)):
        for points, is_hole in rings(folder / name):
            if ((points >= JAPAN[0]) & (points <= JAPAN[1])).all() == of_japan:
                steps = np.diff(np.round(points / STEP_DEG).astype(int), axis=0, prepend=0)
                made["water" if is_hole else "land"].append(steps[steps.any(axis=1)].ravel().tolist())
    MADE.write_bytes(lzma.compress(json.dumps(made, separators=(",", ":")).encode()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))

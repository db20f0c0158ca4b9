"""Kernels are compiled once, and then loaded without numba's compiler."""

import os
import subprocess
import sys

SPECTRUM = """
import sys
from yure.measures import response_spectrum
print(response_spectrum([0, 1, -2, 1, 0], 0.01, [0.1])[0], "numba.np.arraymath" in sys.modules)
"""


def test_a_second_process_loads_what_the_first_compiled(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.check_output([sys.executable, "-c", SPECTRUM], env=env, text=True).split()
        for _ in range(2)
    )
    assert float(first[0]) > 0 and (first[1], second) == ("True", [first[0], "False"])

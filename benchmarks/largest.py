"""The time and memory of the largest jobs that the manual promises. Each runs in a process of its own."""

import multiprocessing
import os
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from support.columns import rock_motion
from yure.cores import ONE_CORE
from yure.finite_fault import Rupture, Site, finite_fault_motion, recipe_source
from yure.site import ColumnMethod, site_response, soil_profile


def deep_column(method):
    curve = {"model": "hardin_drnevich", "reference_strain": 0.001}
    layers = [
        {"thickness_m": 1, "vs_m_s": 200 + 2 * i, "density_t_m3": 1.8, "curve": curve} for i in range(200)
    ]
    profile = soil_profile([*layers, {"vs_m_s": 700, "density_t_m3": 2.1}])
    made = site_response(rock_motion(200, seconds=300), profile, ColumnMethod(method=method))
    return f"{method}, {made.column.thickness_m.size} sublayers under 300 s"


def great_earthquake(earthquake_type):
    source = recipe_source(9, earthquake_type=earthquake_type)
    made = finite_fault_motion(Rupture(source), Site(100, 90))
    return f"finite_fault, M 9 at one site, {made.record.sample_count:,} samples"


def measured(work, argument):
    work(argument)  # which compiles
    started = time.perf_counter()
    name = work(argument)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    return f"{name}: {time.perf_counter() - started:.2f} s, {peak:.0f} MB at most"


def largest():
    os.environ.update(ONE_CORE)
    works = (deep_column, "equivalent_linear"), (deep_column, "nonlinear"), (great_earthquake, "interface")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for work in works:
            print(pool.submit(measured, *work).result(), flush=True)

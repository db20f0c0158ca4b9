"""The published models and `finite_fault` against recorded earthquakes, on which nothing was calibrated.

Run as a script, it prints the tables of the validation page.
"""

import csv

import numpy as np
import pytest

from support.data import DATA, needs_data
from support.regional import reference_rows
from yure.attenuation import KANNO_2006, MORIKAWA_FUJIWARA_2013, ZHAO_2006, fault_distances_km
from yure.finite_fault import (
    GenericGround,
    GreensFunction,
    Rectangle,
    Rupture,
    Site,
    finite_fault_motion,
    recipe_source,
)
from yure.formats import read
from yure.geodesy import distance_and_azimuth
from yure.measures import response_spectrum
from yure.record import FaultPlane
from yure.source.scaling import magnitude_of

pytestmark = [needs_data, pytest.mark.filterwarnings("ignore:.*samples they share")]
EARTHQUAKES = {row.pop("earthquake"): row for row in reference_rows("earthquakes")}
PERIODS_S = [0.3, 1, 3]


def scenario(name):
    row = EARTHQUAKES[name]
    x = {
        key.removeprefix("centre_") if "itude" in key else key: float(v)
        for key, v in row.items()
        if key != "type"
    }
    plane = FaultPlane(**{key: x[key] for key in FaultPlane.__dataclass_fields__})
    start = x["start_along_strike_km"], x["start_down_dip_km"]
    return plane, recipe_source(x["mw"], row["type"], fault=Rectangle.of(plane), hypocentre=start)


def site_of(plane, latitude_deg, longitude_deg, name):
    return Site(
        *distance_and_azimuth(plane.latitude_deg, plane.longitude_deg, latitude_deg, longitude_deg), name
    )


def mean_log(record, periods_s):
    return np.log(
        [response_spectrum(c.samples, record.time_step_s, periods_s) for c in record.horizontals]
    ).mean(0)


def misfits(name, every=1):
    """ln(recorded / predicted) at each station within 200 km of the fault, by what predicts."""
    plane, source = scenario(name)
    [path] = (DATA / "japan-spectra").glob(
        "fukushima*.csv" if name == "fukushima" else f"*-{name}/stations.csv"
    )
    found = {}
    ruptures = [Rupture(source, 1, k) for k in range(8)]
    for i, row in enumerate(list(csv.DictReader(path.read_text().splitlines()))[::every]):
        place, vs30 = (float(row["latitude_deg"]), float(row["longitude_deg"])), float(row["vs30_m_s"] or 350)
        if (km := float(fault_distances_km(plane, *place)[0])) > 200:
            continue
        recorded = [
            np.log([float(v) for key, v in row.items() if key.startswith(f"psa_{t}_gal")]).mean()
            for t in PERIODS_S
        ]
        made = finite_fault_motion(
            ruptures[i % 8], site_of(plane, *place, row["station"]), GenericGround(vs30_m_s=vs30)
        )
        found.setdefault("finite_fault", []).append(recorded - mean_log(made.record, PERIODS_S))
        given = {
            "magnitude": source.moment_magnitude,
            "distance_km": km,
            "earthquake_type": source.earthquake_type,
        }
        given |= {"vs30_m_s": vs30, "depth_km": plane.centre_depth_km}
        for model, factor in ((MORIKAWA_FUJIWARA_2013, 1.25), (KANNO_2006, 1.25), (ZHAO_2006, 1)):
            rake = {"rake_deg": 90} if (name, model) == ("yamagata", ZHAO_2006) else {}  # a thrust
            median = model.predict(given | rake, periods_s=PERIODS_S).median[:, 0]
            found.setdefault(model.name, []).append(recorded - np.log(median / factor))
    return {key: np.array(values) for key, values in found.items()}


def mainshock_from_foreshock(sensor, **options):
    """Mean ln(recorded / simulated) by period at KMMH14, from the foreshock of 14 April 2016 at 21:26."""
    folder, periods_s = DATA / "kiknet/KMMH14_kumamoto-sequence_mseed", [0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5]
    [small], [main] = (
        read(sorted(folder.glob(f"*{time}.??{sensor}.*")), unit="g") for time in ("1604142126", "1604160125")
    )
    plane, source = scenario("kumamoto")
    ground = GreensFunction(record=small, moment_magnitude=magnitude_of(1.7e18), hypocentral_distance_km=17)
    site = site_of(plane, 32.6345, 130.7521, "KMMH14")
    made = [finite_fault_motion(Rupture(source, 1, k, **options), site, ground).record for k in range(8)]
    return mean_log(main, periods_s) - np.mean([mean_log(record, periods_s) for record in made], axis=0)


@pytest.mark.parametrize("name", ["kumamoto", "osaka", "yamagata", "tohoku"])
def test_simulated_spectra_are_as_near_as_the_broadband_platform_accepts(name):
    assert abs(misfits(name, every=2)["finite_fault"].mean(axis=0)).max() < 0.7


def test_at_the_strongest_stations_of_fukushima_oki_the_sum_follows_the_model():
    found = misfits("fukushima")
    assert abs((found["finite_fault"] - found["morikawa_fujiwara_2013"]).mean(axis=0)).max() < 0.45


@pytest.mark.parametrize("sensor", [1, 2])
def test_the_kumamoto_mainshock_comes_from_its_foreshock(sensor):
    assert abs(mainshock_from_foreshock(sensor).mean()) < 0.5


if __name__ == "__main__":
    for name in EARTHQUAKES:
        for key, values in misfits(name).items():
            print(name, len(values), key, values.mean(axis=0).round(2), values.std(axis=0).round(2))
    for sensor in (1, 2):
        for fill in (True, False):
            print(
                "KMMH14",
                sensor,
                fill,
                (x := mainshock_from_foreshock(sensor, fill_spectrum=fill)).round(2),
                x.mean(),
            )

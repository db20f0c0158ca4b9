"""The pages of records: plots of a long record, and the list at 100,000. Run with PYTHONPATH=tests."""

from functools import partial

import numpy as np

from scale import add_records, each_service, median_ms
from yure.record import Component, Record
from yure_db import encoding, objects

LISTS = {
    "first page": {},
    "sorted by a measure with no index": {"sort": "-si_cm_s"},
    "sorted by name, late page": {"sort": "name", "cursor": 99_001},
    "pattern": {"find": "S04*"},
    "word, sorted": {"find": "S04", "sort": "-pga_gal"},
    "word and date": {"find": "Ｓ０４ 2021年2月"},
    "no match": {"find": "nowhere"},
}


def noise(number):
    """300 s of three components at 100 Hz."""
    rows = np.random.default_rng(number).normal(size=(3, 30_000)) * np.hanning(30_000)
    components = tuple(map(Component, ("ns", "ew", "ud"), rows))
    return Record(name=f"noise {number}", time_step_s=0.01, raw=True, components=components)


def get(http, path, **query):
    http.get(path, params=query).raise_for_status()


if __name__ == "__main__":
    records = list(map(noise, range(50)))
    ids = [record.id for record in records]
    for name, server in each_service():
        ask = partial(get, server.http())
        server.database.write(objects.save, [encoding.encode_record(r, {}) for r in records], "benchmark")
        print(
            f"{name}, the first spectrum: {median_ms(partial(ask, '/plot', id=ids[0], view='sa'), 1):.0f} ms"
        )
        for view in ("acceleration", "displacement", "orbit", "energy", "sa", "tripartite", "fourier"):
            print(f"{name}, {view}: {median_ms(partial(ask, '/plot', id=ids[0], view=view), 5):.0f} ms")
        print(f"{name}, 50 spectra: {median_ms(partial(ask, '/plot', id=ids, view='sa'), 3):.0f} ms")
        add_records(server.database, range(100_000))
        for what, query in LISTS.items():
            print(f"{name}, {what}: {median_ms(partial(ask, '/records', **query), 5):.0f} ms")

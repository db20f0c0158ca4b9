"""Who recorded the motions that a result rests on."""

from collections.abc import Iterable

import sqlalchemy as sa

from yure.language import N_, _
from yure_db import objects, results
from yure_db.encoding import decode_entry

_NIED = N_("the National Research Institute for Earth Science and Disaster Resilience (NIED), Japan")
_AGENCIES = {
    "K-NET": _NIED,
    "KiK-net": _NIED,
    "BO": _NIED,
    "JMA": N_("the Japan Meteorological Agency"),
    "CE": N_("the California Strong Motion Instrumentation Program, California Geological Survey"),
    "NZ": N_("GeoNet, New Zealand"),
    "USGS": N_("the U.S. Geological Survey"),
    "NP": N_("the U.S. Geological Survey"),
}
_MOST_TRACED, _MOST_READ = 30, 5000


def credit(network: str) -> str:
    if agency := _AGENCIES.get(network):
        return _(
            "Records of the network {network} were recorded and published by {agency}.",
            network=network,
            agency=_(agency),
        )
    return _(
        "Records of the network {network} were recorded by its operator, whose terms apply.", network=network
    )


def credits(connection: sa.Connection, ids: Iterable[str]) -> list[str]:
    """For some records, models and tables, and for what those were made from."""
    networks: set[str] = set()
    seen: set[str] = set()
    left, wanted = _MOST_TRACED, list(ids)
    while wanted := [id for id in wanted if id not in seen and not id.startswith("file_")][:_MOST_READ]:
        seen.update(wanted)
        derived = []
        for id, details in objects.details_of(connection, wanted).items():
            entry = decode_entry(id, details) if id.startswith("rec_") else None
            if entry and entry.station.network and "synthetic" not in entry.tags:  # only in its format
                networks.add(entry.station.network)
            if entry is None or entry.origin == "generated":
                derived.append(id)
        makers = [results.maker(connection, id) for id in derived[:left]]
        left -= len(makers)
        wanted = [id for made in makers if made for id in made[0].inputs]
    return [credit(network) for network in sorted(networks)]

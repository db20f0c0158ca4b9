"""Motions from the permanent offset down to 0.02 s: Haskell's fault, and Iai and Tsuchida's synthesis."""

from yure.broadband.donors import Donor
from yure.broadband.haskell import fault_motion
from yure.broadband.okada import half_space_offset_cm
from yure.broadband.peaks import noda_uwabe_gal, surface_wave_cm, tsuboi_cm
from yure.broadband.ranking import rank_donors
from yure.broadband.synthesis import Scenario, synthesise
from yure.source.fault import Fault, Site, place_site

__all__ = [
    "Donor",
    "Fault",
    "Scenario",
    "Site",
    "fault_motion",
    "half_space_offset_cm",
    "noda_uwabe_gal",
    "place_site",
    "rank_donors",
    "surface_wave_cm",
    "synthesise",
    "tsuboi_cm",
]

"""Attenuation relations: how the size of ground motion depends on magnitude and distance."""

from yure.attenuation.diagnostics import cross_validate, residuals_on
from yure.attenuation.fitting import fit_relation
from yure.attenuation.forms import joyner_boore, kawashima, linear_form
from yure.attenuation.ground import ground_class, ground_period_s
from yure.attenuation.measure import Measure
from yure.attenuation.observations import observe_table
from yure.attenuation.published import HOKKAIDO, JRA_1990
from yure.attenuation.recorded import observe_records
from yure.attenuation.relation import AttenuationModel, Relation

__all__ = [
    "HOKKAIDO",
    "JRA_1990",
    "AttenuationModel",
    "Measure",
    "Relation",
    "cross_validate",
    "fit_relation",
    "ground_class",
    "ground_period_s",
    "joyner_boore",
    "kawashima",
    "linear_form",
    "observe_records",
    "observe_table",
    "residuals_on",
]

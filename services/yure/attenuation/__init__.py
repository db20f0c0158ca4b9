"""Attenuation relations: how the size of ground motion depends on magnitude and distance."""

from typing import TYPE_CHECKING

from yure.lazy import on_first_use

__all__ = [
    "HOKKAIDO",
    "JRA_1990",
    "KANNO_2006",
    "MORIKAWA_FUJIWARA_2013",
    "SI_MIDORIKAWA_1999",
    "ZHAO_2006",
    "AttenuationModel",
    "Measure",
    "Relation",
    "cross_validate",
    "fault_distances_km",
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

if TYPE_CHECKING:
    from yure.attenuation.forms import joyner_boore, kawashima, linear_form
    from yure.attenuation.measure import Measure
    from yure.attenuation.observed.records import observe_records
    from yure.attenuation.observed.tables import observe_table
    from yure.attenuation.published.hokkaido import HOKKAIDO
    from yure.attenuation.published.jra_1990 import JRA_1990
    from yure.attenuation.published.kanno_2006 import KANNO_2006
    from yure.attenuation.published.morikawa_fujiwara_2013 import MORIKAWA_FUJIWARA_2013
    from yure.attenuation.published.si_midorikawa_1999 import SI_MIDORIKAWA_1999
    from yure.attenuation.published.zhao_2006 import ZHAO_2006
    from yure.attenuation.regression.diagnostics import cross_validate, residuals_on
    from yure.attenuation.regression.fitting import fit_relation
    from yure.attenuation.relation import AttenuationModel, Relation
    from yure.site.ground_classes import ground_class, ground_period_s
    from yure.source.rectangle import fault_distances_km
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        joyner_boore="forms",
        kawashima="forms",
        linear_form="forms",
        Measure="measure",
        observe_records="observed.records",
        observe_table="observed.tables",
        HOKKAIDO="published.hokkaido",
        JRA_1990="published.jra_1990",
        KANNO_2006="published.kanno_2006",
        MORIKAWA_FUJIWARA_2013="published.morikawa_fujiwara_2013",
        SI_MIDORIKAWA_1999="published.si_midorikawa_1999",
        ZHAO_2006="published.zhao_2006",
        cross_validate="regression.diagnostics",
        residuals_on="regression.diagnostics",
        fit_relation="regression.fitting",
        AttenuationModel="relation",
        Relation="relation",
        ground_class=".site.ground_classes",
        ground_period_s=".site.ground_classes",
        fault_distances_km=".source.rectangle",
    )

"""Motions near a fault of finite size, by the Green's function sum of Japanese practice."""

from yure.finite_fault.grounds import AmplifiedGround, GenericGround
from yure.finite_fault.recorded import GreensFunction
from yure.finite_fault.rupture import Rupture
from yure.finite_fault.synthesis import finite_fault_motion
from yure.source.fault import Site, site_at_distance
from yure.source.patches import Area, Medium, Patch, SourceModel
from yure.source.recipe import recipe_source
from yure.source.rectangle import Rectangle
from yure.source.scaling import usual_fault

__all__ = [
    "AmplifiedGround",
    "Area",
    "GenericGround",
    "GreensFunction",
    "Medium",
    "Patch",
    "Rectangle",
    "Rupture",
    "Site",
    "SourceModel",
    "finite_fault_motion",
    "recipe_source",
    "site_at_distance",
    "usual_fault",
]

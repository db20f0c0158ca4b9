"""Choosing a set of motions for a target spectrum, and judging a set against a target or recordings."""

from yure.selection.compliance import SetLimits, compare_with_target
from yure.selection.criteria import SelectionCriteria
from yure.selection.flatfiles import select_rows
from yure.selection.goodness_of_fit import compare_with_recordings
from yure.selection.records import select_records

__all__ = [
    "SelectionCriteria",
    "SetLimits",
    "compare_with_recordings",
    "compare_with_target",
    "select_records",
    "select_rows",
]

"""The phase of ground motion as group delay: measuring it, modelling it, and making motions from it."""

from yure.phase.delay import Delays, group_delay, measure_delays, record_window, running_spectrum
from yure.phase.fitting import fit_delay_model
from yure.phase.level import ModelAmplitude
from yure.phase.measuring import record_delays
from yure.phase.model import NAKAO, GroupDelayModel
from yure.phase.regression import DelayObservation, fit_delays
from yure.phase.scenario import phase_scenario
from yure.phase.source import PointSource
from yure.phase.synthesis import envelope_synthesis, paper_synthesis

__all__ = [
    "NAKAO",
    "DelayObservation",
    "Delays",
    "GroupDelayModel",
    "ModelAmplitude",
    "PointSource",
    "envelope_synthesis",
    "fit_delay_model",
    "fit_delays",
    "group_delay",
    "measure_delays",
    "paper_synthesis",
    "phase_scenario",
    "record_delays",
    "record_window",
    "running_spectrum",
]

"""Operations on sampled motion that several methods share."""

from yure.signal.integration import Motion, filtered_motion, motion, usable_motion
from yure.signal.picking import first_motion_s
from yure.signal.process_record import process_record

__all__ = ["Motion", "filtered_motion", "first_motion_s", "motion", "process_record", "usable_motion"]

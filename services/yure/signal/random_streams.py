"""Random numbers that depend on the seed and the realisation alone, never on how a step was split."""

import numpy as np


def generator(seed: int, realisation: int, *stream: int) -> np.random.Generator:
    """An independent generator for each realisation and, within it, each `stream` (such as a component)."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(realisation, *stream)))

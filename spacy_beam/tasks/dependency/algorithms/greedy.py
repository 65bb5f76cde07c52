"""MaltParser's way (McDonald and Nivre 2011, section 3.3): arc-eager, local and deterministic."""

from __future__ import annotations

from ....engine.learning.local import learn_locally
from ....engine.settings import Settings
from ..combined import Algorithm


class Greedy(Algorithm):
    SETTINGS = Settings(dropout=0.15, feature_dropout=0.35, admission=0.5, max_weights=1_200_000)
    LEARNER = learn_locally
    HAS_BEAM = False

"""A problem whose proof would take far longer than any test."""

import numpy as np


def crowded():
    points = np.random.default_rng(1).random((4000, 2)) * 200
    return points, {"radius": 10, "disks": 110, "time_limit": 120}

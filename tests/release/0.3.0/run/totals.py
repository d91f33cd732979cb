import numpy as np


def by_arm(dose, values):
    return np.array([values[dose == level].sum() for level in np.unique(dose)], dtype=float)

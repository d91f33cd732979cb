"""Write the two simulated files of docs/guide.md into a folder: python simulate_mice.py FOLDER.

The truth is the Emax scenario of mice.yaml, and the doses are those of an allocation list for it.
Deaths are recorded to the nearest day.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

SIGMA, CONTROL_MEDIAN, TIME_RATIO, ED50, END = 0.3, 24, 1.6, 15, 60
CAGE_SIZE, CORRELATION = 4, 0.2
ALLOCATED = [100, 10, 10, 30, 0, 100, 30, 0, 10, 100, 30, 100, 10, 30, 0, 0]  # by cage
LIST_SEED = 6026078846


def mice(dose_by_cage: list[int], rng: np.random.Generator) -> pd.DataFrame:
    """One row for each mouse."""
    dose = np.repeat(dose_by_cage, CAGE_SIZE)
    number, cage = np.arange(len(dose)), np.arange(len(dose)) // CAGE_SIZE
    fraction = dose / (ED50 + dose) / (100 / (ED50 + 100))  # of the effect at 100 mg/kg
    median = CONTROL_MEDIAN * TIME_RATIO**fraction
    score = np.sqrt(CORRELATION) * rng.normal(size=len(dose_by_cage))[cage]
    score += np.sqrt(1 - CORRELATION) * rng.normal(size=len(dose))
    death = median * (-norm.logsf(score) / np.log(2)) ** SIGMA
    return pd.DataFrame(
        {
            "id": number + 1,
            "cage": cage + 1,
            "dose": dose,
            "time": np.rint(np.minimum(death, END)).astype(int),
            "event": np.where(death <= END, "dead", "alive"),
        }
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    controls = mice([0] * 15, np.random.default_rng(1))
    controls.to_csv(folder / "simulated_controls.csv", index=False)
    trial = mice(ALLOCATED, np.random.default_rng(2)).assign(seed=LIST_SEED)
    trial.to_csv(folder / "simulated_mice.csv", index=False)

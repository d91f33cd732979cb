"""Write the two simulated files of docs/guide.md into a folder: python simulate_mice.py FOLDER.

The truth is the Emax scenario of plan.yaml. Deaths are recorded to the nearest day. About one
such trial in twenty has no signal; the guide needs one that has, and its seed was chosen for that.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

SIGMA, CONTROL_MEDIAN, TIME_RATIO, ED50, END = 0.3, 24, 1.6, 15, 60


def mice(doses: list[int], n_per_dose: int, rng: np.random.Generator) -> pd.DataFrame:
    """One row for each mouse."""
    dose = np.repeat(doses, n_per_dose)
    fraction = dose / (ED50 + dose) / (100 / (ED50 + 100))  # of the effect at 100 mg/kg
    median = CONTROL_MEDIAN * TIME_RATIO**fraction
    death = median * (rng.exponential(size=len(dose)) / np.log(2)) ** SIGMA
    return pd.DataFrame(
        {
            "mouse": [f"M{number + 1:02}" for number in range(len(dose))],
            "dose (mg/kg)": dose,
            "days": np.rint(np.minimum(death, END)).astype(int),
            "status": np.where(death <= END, "dead", "alive"),
        }
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    controls = mice([0], 24, np.random.default_rng(1))
    controls.to_csv(folder / "simulated_controls.csv", index=False)
    trial = mice([0, 10, 30, 100], 9, np.random.default_rng(2))
    trial.to_csv(folder / "simulated_mice.csv", index=False)

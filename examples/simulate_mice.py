"""Write the three simulated files of docs/guide.md into a folder: python simulate_mice.py FOLDER.

In the tumour study, the truth is the Emax scenario of mice.yaml, and the doses are those of an
allocation list for it. Its deaths are found twice a week, and those of the earlier controls daily.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

SIGMA, CONTROL_MEDIAN, TIME_RATIO, ED50, END = 0.3, 24, 1.6, 15, 56
TWICE_A_WEEK, DAILY = np.cumsum([3, 4] * 8), np.arange(1, END + 1)
CAGE_SIZE, CORRELATION = 4, 0.2
ALLOCATED = [100, 30, 0, 10, 100, 30, 10, 0, 100, 0, 100, 0, 30, 10, 30, 10]  # by cage
LIST_SEED = 6026078846


def mice(
    dose_by_cage: list[int], inspections: np.ndarray, rng: np.random.Generator
) -> pd.DataFrame:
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
            "time": inspections[np.searchsorted(inspections, np.minimum(death, END))],
            "event": np.where(death <= END, "dead", "alive"),
        }
    )


def challenge(rng: np.random.Generator) -> pd.DataFrame:
    """An infection that kills near day 6 or not at all. The drug's ED50 is 4 mg/kg."""
    dose = np.repeat([0, 1, 3, 10, 30], 10)
    survives = rng.random(len(dose)) < dose**1.5 / (dose**1.5 + 4**1.5)
    death = np.ceil(6 * rng.lognormal(0, 0.2, len(dose))).astype(int)
    columns = {"time": np.where(survives, 21, death), "event": np.where(survives, "alive", "dead")}
    return pd.DataFrame({"dose": dose} | columns)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    controls = mice([0] * 15, DAILY, np.random.default_rng(1))
    controls.to_csv(folder / "simulated_controls.csv", index=False)
    trial = mice(ALLOCATED, TWICE_A_WEEK, np.random.default_rng(2)).assign(seed=LIST_SEED)
    trial.insert(1, "sex", np.repeat(["F", "M"], len(trial) // 2))
    trial.to_csv(folder / "simulated_mice.csv", index=False)
    challenge(np.random.default_rng(3)).to_csv(folder / "simulated_challenge.csv", index=False)

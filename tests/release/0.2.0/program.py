"""A user's program for release 0.2.0. It calls every function, argument and flag that is new there.

The program for 0.1.0 calls the older ones. `python program.py > values.json`, run with release
0.2.0, made the values that the tests expect. trial.csv is simulated.
"""

import contextlib
import io
import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import mcpmod
from mcpmod.cli import main

HERE = Path(__file__).parent
TRIAL = pd.read_csv(HERE / "trial.csv")
PLAIN = TRIAL[["dose", "time", "event"]]
DOSES = [0, 10, 30, 100]
FEW = {"permutations": 499, "draws": 200, "seed": 3}
PLAN = {
    "doses": DOSES,
    "allocation": [2, 1, 1, 2],
    "censoring": {"time": 60},
    "sigma": 0.3,
    "control_median": 24,
    "max_effect": {"time_ratio": 1.6},
    "delta": {"time_ratio": 1.25},
    "candidates": [{"shape": "linear"}, {"shape": "emax", "ed50": 20}],
    "scenarios": {"emax": {"candidate": "emax"}},
    "target_power": 0.7,
    "power_over": "mean",
}


def table(frame):
    return None if frame is None else frame.reset_index().to_dict("list")


def labelled_arguments():
    days = pd.to_timedelta(TRIAL.time, unit="D")
    fit = mcpmod.fit_weibull(pd.get_dummies(TRIAL.dose), days[::-1], TRIAL.event)
    estimates = pd.Series(fit.coef, DOSES)[::-1]
    cov = pd.DataFrame(fit.cov, DOSES, DOSES)
    shifted = [dose + 200 for dose in DOSES]
    from_origin = [{"shape": "emax", "ed50": 20, "origin": 200}]
    results = [
        mcpmod.mcp_mod(DOSES, estimates, cov, PLAN["candidates"], delta=0.2),
        mcpmod.mcp_mod(shifted, fit.coef, fit.cov, from_origin, delta=0.2),
    ]
    return {
        "fit": [fit.coef.tolist(), fit.sigma, fit.time_unit],
        "mcp_mod": [table(result.table) for result in results],
    }


def analysed(data, design=None, **options):
    analysis = mcpmod.analyze_trial(data, design, **FEW | options)
    values = {"to_dict": analysis.to_dict(), "codes": [each.code for each in analysis.warnings]}
    for name, fit in analysis.fits.items():
        found = fit.conclusion
        values[name] = {
            "test": [found.test, found.exact, found.p, found.signal, found.selected],
            "candidates": table(found.candidates),
            "parameters": found.parameters,
            "med": [found.med, found.med_place],
            "med_interval": found.med_interval,
            "estimates": table(fit.estimates),
            "covariates": table(fit.covariates),
            "curve": None if fit.curve is None else table(fit.curve.loc[DOSES]),
        }
    return values


def trials(folder):
    dropouts = PLAIN.assign(event=PLAIN.event.mask(PLAIN.index % 7 == 0, 0))
    staggered = PLAIN.assign(censor_time=np.where(PLAIN.event, 45 + PLAIN.index % 9, PLAIN.time))
    by_arm = PLAIN.assign(censor_time=np.where(PLAIN.dose == 0, 50, 45))
    counted = PLAIN.assign(mice=1 + PLAIN.index % 2)
    analysis = mcpmod.analyze_trial(PLAIN, **FEW)
    analysis.report(path=folder / "report.pdf")
    return {
        "report": (folder / "report.pdf").read_bytes()[:4].decode(),
        "warning": [
            [*sorted(each), each.text == each["text"]]
            for each in mcpmod.analyze_trial(PLAIN, permutations=9).warnings[:1]
        ],
        "plain": analysed(PLAIN, strategies=["MLE", "Firth"]),
        "nominal": analysed(PLAIN, permutations=0),
        "dropouts": analysed(dropouts),
        "staggered": analysed(staggered),
        "by arm": analysed(by_arm),
        "counts": analysed(counted, columns={"count": "mice"}),
        "covariates": analysed(TRIAL.drop(columns="seen"), {"covariates": ["sex", "weight"]}),
        "blocks": analysed(PLAIN.assign(dam=TRIAL.litter), columns={"block": "dam"}),
        "blocks, dropouts": analysed(dropouts.assign(dam=TRIAL.litter), columns={"block": "dam"}),
        "clusters": analysed(PLAIN.assign(box=TRIAL.cage), columns={"cluster": "box"}),
        "inspections": analysed(
            PLAIN.assign(time=TRIAL.found, seen=TRIAL.seen), columns={"last_seen": "seen"}
        ),
    }


def command(*words):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
        status = main([*map(str, words), "--json"])
    return json.loads(printed.getvalue()) if status == 0 else status


def analyze_commands(folder):
    fates = TRIAL.event.map({0: "alive", 1: "dead"}).mask(TRIAL.event & (TRIAL.index < 9), "culled")
    TRIAL.assign(event=fates).to_csv(folder / "fates.csv", index=False)
    counts = PLAIN.assign(mice=2)
    counts.to_csv(folder / "counts.csv", index=False)
    few = "--permutations 499 --draws 200 --seed 3".split()
    everything = (
        "--time-column found --last-seen-column seen --cluster-column cage --covariates weight "
        "--id-column mouse --direction increasing --hazard-ratio 3"
    ).split()
    some = "--block-column litter --where litter!=2 --event-value dead --event-value culled".split()
    harm = "--count-column mice --event-column none --direction decreasing".split()
    files = ["--report", folder / "r.pdf", "--plot", folder / "p.png"]
    return {
        "everything": command("analyze", HERE / "trial.csv", *few, *everything, *files),
        "some rows": command("analyze", folder / "fates.csv", *few, *some),
        "harm": command("analyze", folder / "counts.csv", *few, *harm),
    }


def plans(folder):
    pilot = PLAIN.set_axis(["dose", "t", "event"], axis=1).assign(event=PLAIN.event + 1)
    plan = mcpmod.plan_trial(
        design=PLAN,
        n_per_dose=3,
        pilot=pilot,
        columns={"time": "t"},
        event_value=2,
        decimal=".",
        seed=5,
        cores=1,
    )
    plan.plot(path=folder / "power.svg")
    (folder / "plan.yaml").write_text(json.dumps(PLAN))
    tiny = {"doses": [0, 1], "allocation": None, "candidates": [{"shape": "linear"}]}
    tiny |= {"scenarios": None, "censoring": 0, "max_effect": {"time_ratio": 2.5}}
    (folder / "tiny.yaml").write_text(json.dumps(PLAN | tiny))
    PLAIN.to_csv(folder / "pilot.csv", index=False)
    given = ["--n-per-dose", 3, "--pilot", folder / "pilot.csv", "--time-column", "time"]
    return {
        "attributes": [plan.n_per_dose, plan.subjects, plan.power, plan.size],
        "forms": [type(each).__name__ for each in (plan.protocol, plan.notes, str(plan))],
        "to_dict": plan.to_dict(),
        "plot": (folder / "power.svg").exists(),
        "search": command("plan", folder / "plan.yaml", "--seed", 2, "--cores", 1),
        "enumerated": command("plan", folder / "tiny.yaml", "--plot", folder / "n.png"),
        "given": command("plan", folder / "plan.yaml", *given),
    }


def replays():
    values = {}
    rules = (
        0.25,
        "accrual=2 time=8",
        {"time": [8, 8, 8, 4]},
        {"dropout": [0, 0.1, 0.2, 0.3], "time": 9},
        {"accrual": 2, "time": 8, "dropout": 0.1},
    )
    for source in ("config.yaml", "results/provenance.json"):
        for rule in rules:
            for scenario in ("weibull", "lognormal", "loglogistic"):
                cell = {"study": "other", "scenario": scenario, "censoring": rule, "n_per_dose": 4}
                frame = mcpmod.replay_trial(HERE / "run" / source, trial=99, **cell)
                values[f"{source} {rule} {scenario}"] = [table(frame), frame.attrs]
    return values


PARTS = {
    "labelled arguments": lambda _folder: labelled_arguments(),
    "analyze_trial": trials,
    "analyze": analyze_commands,
    "plan": plans,
    "replay_trial": lambda _folder: replays(),
}


def run():
    """All the values, as JSON."""
    with tempfile.TemporaryDirectory() as folder:
        return json.dumps({name: part(Path(folder)) for name, part in PARTS.items()})


if __name__ == "__main__":
    print(run())

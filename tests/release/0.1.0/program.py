"""A user's program for release 0.1.0. It calls every documented function, argument and flag.

`python program.py > values.json`, run with that release, made the values that the tests expect.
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
DOSES = [0, 5, 25, 50, 100]
NINE_SHAPES = [
    {"shape": "linear"},
    {"shape": "linlog", "offset": 2},
    {"shape": "quadratic", "statements": ["peak at dose 70"]},
    {"shape": "emax", "name": "early", "ed50": 5, "bounds": {"ed50": [1, 40]}},
    {"shape": "sigEmax", "ed50": 30, "hill": 3},
    {"shape": "exponential", "delta": 40},
    {"shape": "logistic", "ed50": 40, "delta": 8},
    {"shape": "betaMod", "delta1": 1, "delta2": 1, "scale": 130},
    {"shape": "linInt", "values": [0, 0.2, 1, 1]},
]
DESIGN = {
    "doses": DOSES,
    "candidates": [{"shape": "linear"}, {"shape": "emax", "ed50": 50}],
    "delta": {"time_ratio": 1.4},
    "direction": "increasing",
    "alpha": 0.025,
    "selection": "max_t",
    "strategies": ["BCE"],
    "sigma_estimator": "known",
    "sigma": 0.5,
    "n_per_dose": [10],
}


def table(frame):
    return frame.reset_index().to_dict("list")


def regressions():
    x, values = pd.get_dummies(TRIAL.dose), {}
    for name, options in {
        "default": {},
        "MLE": {"strategy": "MLE", "sigma": "mle", "information": "observed"},
        "expected": {"strategy": "MLE", "sigma": 0.5, "information": "expected"},
        "MLE2": {"strategy": "MLE2", "censor_time": TRIAL.censor_time},
        "BCE": {"strategy": "BCE", "stop_after": 38, "censor_time": TRIAL.time.max()},
        "BCE2": {"strategy": "BCE2", "sigma": "jackknife"},
    }.items():
        fit = mcpmod.fit_weibull(x=x, time=TRIAL.time, event=TRIAL.event, **options)
        test = fit.wald(contrast=[-1, 0, 0, 0, 1], value=0.1)
        values[name] = {
            "attributes": [fit.coef.tolist(), fit.cov.tolist(), fit.sigma, fit.strategy, fit.names],
            "summary": table(fit.summary(level=0.9)),
            "wald": [test.statistic, test.df, test.p],
        }
    return values


def dose_finding(result):
    return {
        "table": table(result.table),
        "decision": [result.critical_value, result.selected, result.med],
        "contrasts": table(result.contrasts),
        "parameter names": {name: list(own) for name, own in result.parameters.items()},
        "predict": result.predict(doses=[10, 20]).tolist(),
    }


def both_steps():
    estimates = -np.array([1.5, 1.7, 1.95, 2.1, 2.25])
    options = {"alpha": 0.1, "delta": 0.3, "direction": "decreasing"}
    data = {"doses": DOSES, "estimates": estimates, "cov": np.eye(5) / 50}
    return {
        rule: dose_finding(
            mcpmod.mcp_mod(**data, candidates=NINE_SHAPES, selection=rule, **options)
        )
        for rule in ("aic", "max_t", "average")
    }


def one_trial(folder):
    data = TRIAL.rename(columns={"time": "t"}).assign(event=TRIAL.event + 1)
    analysis = mcpmod.analyze_trial(
        data=data,
        design=DESIGN,
        strategies=["MLE", "Firth"],
        censor_time=float(TRIAL.time.max()),
        stop_after=None,
        columns={"time": "t"},
        event_value=2,
        decimal=".",
        permutations=199,
        draws=200,
        seed=3,
    )
    analysis.plot(path=folder / "plot.svg")
    fit = analysis.fits["Firth"]
    return {
        "arms": table(analysis.arms),
        "failures": analysis.failures,
        "design": analysis.design,
        "estimates": table(fit.estimates),
        "mcp_mod": dose_finding(fit.mcp_mod),
        "fit": [fit.sigma, fit.delta, fit.past_top_dose, fit.permutation_p, fit.permutations_used],
        "med_interval": fit.med_interval,
        "to_dict": analysis.to_dict(),
        "forms": [type(analysis.notes).__name__, "Firth" in str(analysis)],
        "plot": (folder / "plot.svg").exists(),
    }


def command(*words):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
        status = main(["analyze", *map(str, words), "--json"])
    return json.loads(printed.getvalue()) if status == 0 else status


def commands(folder):
    renamed = TRIAL.set_axis(["mg", "Überleben", "fate", "end"], axis=1)
    renamed.to_csv(folder / "t.csv", sep=";", decimal=",", index=False, encoding="cp1250")
    TRIAL.to_excel(folder / "t.xlsx", sheet_name="mice", index=False)
    (folder / "design.yaml").write_text(json.dumps(DESIGN))
    few = "--permutations 199 --draws 200 --seed 3".split()
    reading = (
        "--dose-column mg --time-column Überleben --event-column fate --censor-time-column end "
        "--event-value 1 --decimal , --encoding cp1250"
    ).split()
    sheet = "--sheet mice --strategy BCE2 --censor-time dropout".split()
    stop = ["--design", folder / "design.yaml", "--stop-after", 38, "--plot", folder / "p.pdf"]
    return {
        "all": command(folder / "t.csv", "--all-strategies", *few, *reading),
        "sheet": command(folder / "t.xlsx", *few, *sheet),
        "stop": command(HERE / "trial.csv", *few, *stop),
        "bad input": command(folder / "missing.csv"),
    }


def replays():
    values = {}
    rules = 0.1, "time=5", {"events": 20}, "event_share=0.7 time=6", {"time": 8, "dropout": 0.2}
    for source in ("config.yaml", "results/provenance.json"):
        for rule in rules:
            cell = {"study": "other", "scenario": "own", "censoring": rule, "n_per_dose": 6}
            frame = mcpmod.replay_trial(config=HERE / "run" / source, trial=199, **cell)
            values[f"{source} {rule}"] = [table(frame), frame.attrs]
    return values


def errors():
    raised = []
    for time, event in ([1, -2], [1, 1]), ([1, 2], [0, 0]):
        try:
            mcpmod.fit_weibull([1, 1], time, event)
        except mcpmod.McpModError as error:
            kinds = mcpmod.InputError, ValueError, mcpmod.EstimationError, ArithmeticError
            raised.append([isinstance(error, kind) for kind in kinds])
    return raised


def run():
    """All the values, as JSON."""
    with tempfile.TemporaryDirectory() as folder:
        values = {
            "fit_weibull": regressions(),
            "mcp_mod": both_steps(),
            "analyze_trial": one_trial(Path(folder)),
            "command": commands(Path(folder)),
            "replay_trial": replays(),
            "errors": errors(),
        }
    return json.dumps(values)


if __name__ == "__main__":
    print(run())

"""A study whose trials are analysed as real ones: one of `validation`, or that of a plan."""

from dataclasses import dataclass

from mcpmod.studies.settings.censoring import read_rule
from mcpmod.studies.settings.problems import Settings
from mcpmod.studies.settings.study import Study, arm_sizes, read_study
from mcpmod.trials.features import Features
from mcpmod.trials.inference.conclusion import Analysis
from mcpmod.trials.settings.design import check_model, read_analysis
from mcpmod.trials.settings.doses import suited_candidates
from mcpmod.trials.settings.features import check_features, read_features


@dataclass(frozen=True)
class TrialStudy(Study):
    """workflow/config/validation.yaml describes the further settings."""

    analysis: Analysis  # how `analyze` would treat its trials
    comparisons: bool  # whether each dose is also compared with the control
    true_median_dose: float | None  # that of every scenario, at the time `analysis.at`
    features: Features
    unit: int = 1  # every arm is a whole number of such units: in a plan, a cage for each stratum

    def arm_sizes(self, n_per_dose: int) -> tuple[int, ...]:
        """The subjects in each arm."""
        return tuple(self.unit * count for count in super().arm_sizes(n_per_dose // self.unit))


def read_trial_study(
    name: str, written: Settings, path: str, problems: list[str]
) -> TrialStudy | None:
    """As `read_study`, but with the strategies, default candidates and bounds of `analyze`."""
    errors = check_model(path, written)
    if "true_median_dose" in written and "at" not in written:
        errors.append(f"{path}at is missing. Give the time to which true_median_dose applies.")
    study = read_study(
        name, written, path, errors, comparators=(), candidate_reader=suited_candidates
    )
    features = read_features(written)
    allocation = written.get("allocation", [1] * len(written["doses"]))
    arms = [arm_sizes(allocation, n) for n in written["n_per_dose"]]
    rules = [read_rule(rule) for rule in written["censoring"]]
    errors += [path + text for text in check_features(features, arms, rules, written["strategies"])]
    problems += errors
    if study is None or errors:
        return None
    return TrialStudy(
        **vars(study),
        analysis=read_analysis(written, study.procedure),
        comparisons=written.get("comparisons", False),
        true_median_dose=written.get("true_median_dose"),
        features=features,
    )

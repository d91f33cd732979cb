"""The estimates of a fitted model: the conclusion's, and each strategy's."""

from mcpmod.methods.survival.families import WEIBULL
from mcpmod.trials.analyze.data import Term
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.columns import (
    RATIOS,
    cells,
    dose_column,
    event_counts,
    ratio_columns,
    ratios_of,
)
from mcpmod.trials.analyze.present.summary import med
from mcpmod.trials.analyze.tables import covariate_table
from mcpmod.trials.inference.arm_estimates import ArmEstimates
from mcpmod.trials.inference.fits import SurvivalFit
from mcpmod.trials.presentation.document import Section, TextTable
from mcpmod.trials.presentation.numbers import decimals_for, fixed, labelled, number


def fitted_model(account: Account) -> list[Section]:
    """The conclusion's σ, medians and covariates, and how well each distribution fits."""
    result, conclusion = account.result, account.result.conclusion
    if result.fit is None:
        return []
    arms = result.fit.arms
    fits = [fit for fit in result.family_fits.values() if isinstance(fit, SurvivalFit)]
    references = list(dict.fromkeys(map(_reference, result.trial.terms)))
    medians = cells(conclusion.estimates, "median")
    parts: list[str | TextTable] = [
        account.say("details.model_reason"),
        account.say("details.medians", references=references, medians=medians),
        account.say("details.sigma", sigma=conclusion.sigma, weibull=result.family is WEIBULL),
        account.say("details.fit", logliks=[f"{f.family.title} {f.loglik:.1f}" for f in fits]),
    ]
    if result.leads_with_survival_at:
        ratios = TextTable.of_columns(dose_column(result.trial) | ratio_columns(result))
        parts = [account.say("at_time.ratios"), ratios, *med(account), *parts]
    parts += _covariates(account, arms, ratios_of(result))
    return [Section(f"The {arms.fit.family.title} model", list(filter(None, parts)))]


def strategy_estimates(account: Account, name: str) -> list[str | TextTable]:
    """One strategy's σ, and its tables by dose and by covariate."""
    trial, fit = account.result.trial, account.result.fits[name]
    one_sided, estimates = trial.one_sided_arms, fit.estimates
    decimals = decimals_for(estimates.se[~one_sided].min())
    columns = {
        **dose_column(trial),
        "events": event_counts(trial),
        "log scale": [fixed(value, decimals) for value in estimates.log_scale.mask(one_sided)],
        labelled("median", trial.subjects.time_unit): cells(estimates, "median"),
        **{title: ["reference", *cells(estimates, key)[1:]] for key, title in RATIOS.items()},
    }
    return [
        account.say("details.sigma", sigma=fit.sigma, weibull=True),
        TextTable.of_columns(columns),
        *_covariates(account, account.result.inferences[name].arms, RATIOS),
    ]


def _reference(term: Term) -> str:
    """The value of a covariate at which the medians stand."""
    at = term.medians_at
    return f"{term.covariate} = {at if isinstance(at, str) else number(at) + ' (its mean)'}"


def _covariates(
    account: Account, arms: ArmEstimates, ratios: dict[str, str]
) -> list[str | TextTable]:
    if not (terms := account.result.trial.terms):
        return []
    table, effects = covariate_table(terms, arms, per_step=True), []
    for term, coef, se in zip(terms, table.coef, table.se, strict=True):
        shown = f"{fixed(coef, decimals_for(se))} ({fixed(se, decimals_for(se))})"
        effects.append("-" if term.without_events else shown)
    columns = {"covariate": list(map(_label, terms)), "effect on log time (SE)": effects}
    columns |= {title: cells(table, key) for key, title in ratios.items()}
    return [account.say("details.covariates"), TextTable.of_columns(columns)]


def _label(term: Term) -> str:
    if term.level is not None:
        return f"{term.covariate}: {term.level} versus {term.medians_at}"
    return f"{term.covariate}, per {'unit' if term.step == 1 else format(term.step, 'g')}"

#import "common.typ": *
#show: manuscript.with("Small-sample corrections for MCP-Mod with censored survival times: a reproduction")

#let study = facts.config.studies.paper
#let derived = facts.studies.paper
#let scenarios = derived.curves.filter(curve => curve.scenario).map(curve => curve-name(curve.name))

#include "abstract.typ"

= Introduction

A dose-finding study in animals may have only five or ten subjects per dose, and may end before all of
them have died. MCP-Mod tests such data for a dose-response signal, selects a dose-response model and
estimates a target dose. It treats the estimated dose effects as unbiased and normally distributed with
a known covariance matrix, an approximation that is reliable only in large samples.
#cite(<diniz2023>, form: "prose"), hereafter "the paper", derived small-sample corrections for Weibull
survival times, compared four corrected strategies with maximum likelihood by simulation, and
recommended one of them.

Investigators who follow that recommendation need to know that the evidence for it can be reproduced.
We wrote our own implementation of the published formulas, in another language. The paper leaves parts
of its protocol open, and we took those from the authors' R package, MCPModBC (@departures). We tested
the implementation against that package on individual data sets, and then repeated both of their
simulation studies.

@methods states the methods, @design the design of the simulation study and @results its results.
@attribution asks which ingredient of the corrected tests lowers their type I error rate. In @audit we
assess the claims of the paper and trace the causes of the discrepancies, and @misprints lists the
misprints. @robustness examines what happens when the Weibull model is wrong. Numbered figures and
tables correspond to those of the paper, and lettered ones are our additions.

The command `snakemake --cores 2 everything` recomputes all of our results and rebuilds this report,
in about 50 minutes on two cores. The default run takes a few minutes, because it leaves out the
simulations of @robustness and @real-trial and quotes their published tables.
#if facts.cites_this_run [For this copy, those were simulated too.] else [This copy quotes them.]
The results of the R package in @audit are stored, and neither command runs it.

#include "method.typ"

= Design of the simulation study <design>

We describe the design in the structure proposed by #cite(<morris2019>, form: "prose"). The paper's
second study, on ordinary regression, is covered in our supplement.

*Aims.* The aims were to determine whether the paper's claims about the five strategies can be
reproduced from its description, to explain any that cannot, and to identify the test that a small
trial should use.

*Data-generating mechanisms.* The doses were #listed(study.doses), with #listed(study.n_per_dose) subjects per dose#if study.at("allocation", default: ()).any(a => a != 1) [, multiplied in the successive arms by #listed(study.allocation)].
Survival times followed a
#(weibull: "Weibull", lognormal: "log-normal", loglogistic: "log-logistic").at(study.distribution, default: study.distribution)
distribution with $sigma = #study.sigma$ and a control median of #study.control_median. The true
dose-response curves were #listed(scenarios) (Table~1). At its largest, the effect of dose
#if study.direction == "increasing" [raised] else [lowered] log time by #fixed(calc.abs(derived.max_effect)).
#if study.censoring.all(rule => type(rule) != dictionary) [The proportion of censored times was #rates(study.censoring).replace(" and ", " or ").] else [
  We compared #facts.rules.len() ways of ending follow-up (#facts.rules.join("; ")).
]
We call each combination of curve, sample size and censoring a _cell_.

#floating(show-table("table1", columns: (auto, auto, 1.15fr, 1.3fr, auto)))

The paper specifies the effect size in two inconsistent ways: as a hazard ratio of 4 in its text, and
as a time ratio of 4 in its Table~1. Both places give $Delta = 0.693$, which is a time ratio of 2,
although the text calls it a hazard ratio of 2. Our default takes both as hazard ratios#if facts.readings.len() > 0 [, and
#table-label("readings") compares both interpretations with the results that the paper reports].

#if facts.readings.len() > 0 {
  floating({
    caption(table-label("readings"))[
      Results under the two interpretations of the effect size. The last two columns give the estimate
      least favourable to the claim, with a maximum effect of #fixed(derived.max_effect) (our main
      study) and of #fixed(facts.studies.table1.max_effect) (as printed in the paper's Table~1).
    ]
    ruled(("Claim", "Paper", "As simulated", "As printed"), facts.readings, columns: (1fr, auto, auto, auto))
  })
}

*Estimands and targets.* The targets were the null hypothesis of a flat dose-response curve, the shape
of the curve, and the MED for $Delta = #fixed(derived.delta)$.

*Methods.* #listed(study.strategies) were applied to the same trials, at a one-sided significance level
of #study.alpha. The corrections used
#(jackknife: "the jackknife estimate", mle: "the maximum likelihood estimate", known: "the true value").at(study.sigma_estimator)
of $sigma$, and
#(aic: "the model with the smallest gAIC was selected", max_t: "the model with the largest contrast statistic was selected", average: "the significant models were averaged").at(study.selection).
An arm without events has no finite maximum likelihood estimate. The result in R then depends on where
the iteration stops, so we defined this case explicitly. MLE gives such an arm zero weight and requires
two arms with events. MLE2, BCE and BCE2 cannot analyse the trial. Firth can if follow-up has a time
limit, because its estimating equation still has a unique root. A trial was also not analysed if
$sigma$ could not be estimated, if $sigma_J <= 0$, or if the covariance matrix was not positive
definite. Failures were counted by cause, and no trial was replaced.

*Performance measures.* The convergence rate is the proportion of trials that were analysed. The type I
error rate and the power were estimated among those trials, the probability of selecting the true shape
among the trials with a dose-response signal, and the relative bias and the root mean squared error
(RMSE) of the MED among the trials in which it was estimable. The file `results/mcpmod.csv` gives each
estimate with its Monte Carlo standard error and its denominator. Because the strategies analyse the
same trials, we used paired standard errors for their differences. The exception is the calibrated
tests, which we treated as independent; this overstates the standard error.

#include "results.typ"
#include "attribution.typ"
#include "audit.typ"
#include "robustness.typ"
#include "discussion.typ"
#back-matter()
#include "appendix.typ"

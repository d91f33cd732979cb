#import "common.typ": *
#show: manuscript.with("Small-sample corrections for MCP-Mod with censored survival times: a reproduction")

#let study = facts.config.studies.paper
#let derived = facts.studies.paper
#let scenarios = derived.curves.filter(curve => curve.scenario).map(curve => if curve.name == "emax" { "Emax" } else { curve.name })
#let cells = scenarios.len() * study.n_per_dose.len() * study.censoring.len()
#let verdicts(kind) = {
  let count = facts.claims.filter(claim => claim.verdict == kind).len()
  if count == 0 [none] else [#count]
}

// A part of the abstract: the sentences whose checks are met, or else a neutral one.
#let supported(otherwise, ..sentences) = {
  let shown = sentences.pos().filter(sentence => sentence != none)
  if shown.len() > 0 { shown.join([ ]) } else { otherwise }
}

#heading(numbering: none)[Abstract]

*Background.* #cite(<diniz2023>, form: "prose") derived small-sample corrections for the bias and the
covariance of estimators in censored Weibull regression, and used the corrected estimators in the
multiple comparison procedure and modelling (MCP-Mod) approach to dose finding.

*Methods.* We implemented the methods independently, simulated #cells cells of
#thousands(study.replicates) trials each, and assessed #facts.claims.len() claims of the paper against
the results. We also compared the tests after calibrating them to the same type I error rate.

*Results.* Of the claims, #verdicts("reproduced") were reproduced, #verdicts("differs") differed from
our results and #verdicts("inconclusive") were inconclusive.
#supported(
  [The Monte Carlo error of this run is too large to confirm the main conclusions of the paper.],
  if holds("mle-liberal") and reproduced("size-controlled") [
    With 5 subjects per dose and 10% censoring, the uncorrected test had a type I error rate of
    #low("mle-liberal", digits: 3), whereas the corrected tests did not exceed the nominal 0.05.
  ],
  if holds("firth-most-powerful-correction", "firth-near-valid-mle") [
    Firth's estimator was the most powerful correction, and lost at most 0.02 in power against the
    uncorrected test wherever that test controlled the type I error rate.
  ],
  if reproduced("regression-bias", "regression-rmse", "regression-covariance-mle", "regression-covariance-bce", "regression-size") [
    In ordinary regression, the corrections improved the bias, the root mean squared error, the
    covariance estimate and the type I error rate, as reported.
  ],
)
#supported(
  none,
  if differs("power-no-loss") [
    Contrary to the paper, some corrections lost up to #worst("power-no-loss") in power against an
    uncorrected test that controlled the type I error rate.
  ],
  if differs("size-nearer") and holds("corrections-overshoot") [
    At 25% censoring, the corrections made the test conservative and moved its type I error rate
    away from 0.05.
  ],
  if differs("med-bias-alike") [
    Even at up to 25% censoring, the relative bias of the minimum effective dose differed between
    strategies by up to #worst("med-bias-alike").
  ],
  if caused("contradicted by the authors' own code", "power-no-loss", "size-nearer", "med-bias-alike") [
    The authors' R package shows the same three discrepancies.
  ],
  if differs("regression-no-loss") [
    In regression, at the sample size that we had to assume, the loss of power reached
    #worst("regression-no-loss")#if caused("unequal type I error rates", "regression-no-loss") [, but against an anticonservative test].
  ],
  if holds("firth-no-loss-after-calibration") [
    After calibration, Firth's test was about as powerful as the uncorrected test in every cell, or
    more powerful.
  ],
  if holds("all-conservative", "firth-nominal-power", "firth-calibrated-power") [
    With 5 subjects per dose and 50% censoring, all five tests were very conservative, and calibration
    raised the power of Firth's test from #low("firth-nominal-power") to
    #low("firth-calibrated-power") for the logistic curve.
  ],
)

*Conclusions.*
#supported(
  none,
  if holds("mle-liberal", "firth-most-powerful-correction", "firth-near-valid-mle") and reproduced("size-controlled") [
    The central finding of the paper and its recommendation of Firth's estimator are confirmed.
  ],
)
Several formulas are misprinted in the paper, and we give the corrections that an implementation needs.

*Keywords:* bias reduction; dose finding; permutation test; replication study; Weibull regression.

= Introduction

A dose-finding study in animals may have only five or ten subjects per dose, and may end before all of
them have died. MCP-Mod tests such data for a dose-response signal, selects a dose-response model and
estimates a target dose. It treats the estimated dose effects as unbiased and normally distributed with
a known covariance matrix, an approximation that is reliable only in large samples.
#cite(<diniz2023>, form: "prose"), hereafter "the paper", derived small-sample corrections for Weibull
survival times, compared four corrected strategies with maximum likelihood by simulation, and
recommended one of them.

Investigators who follow that recommendation need to know that the evidence for it can be reproduced.
We implemented the methods from the published formulas, in another language and without the authors'
code. We tested the implementation against their R package on individual data sets, and then repeated
both of their simulation studies. A single command rebuilds this report and every result in it.

@methods states the methods, @design the design of the simulation study and @results its results. In
@audit we assess the claims of the paper and trace the causes of the discrepancies, and @misprints
lists the misprints. @robustness examines what happens when the Weibull model is wrong. Numbered figures and tables correspond to those of the paper, and lettered ones
are our additions.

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
dose-response curves were #listed(scenarios) (Table~1). The maximum effect on log time was
#fixed(derived.max_effect), with survival #study.direction with dose. The censoring settings were as follows:
#facts.rules.join("; ", last: "; and "). We call each combination of curve, sample size and censoring a
_cell_. The paper does not state how a censoring rate is achieved. We followed the authors' R package,
MCPModBC: for a censoring rate $c$, follow-up ends at the $1 - c$ quantile of the pooled times of the
trial, and the corrections treat this time as fixed.

#floating(side: top, show-table("table1", columns: (auto, auto, 1.15fr, 1.3fr, auto)))

The paper specifies the effect size in two inconsistent ways: as a hazard ratio of 4 in its text, and
as a time ratio of 4 in its Table~1. Our default follows the text#if facts.readings.len() > 0 [, and
Table~A compares both interpretations with the results that the paper reports].

#if facts.readings.len() > 0 {
  floating({
    caption("Table A")[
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
#include "audit.typ"
#include "robustness.typ"
#include "discussion.typ"
#back-matter()
#include "appendix.typ"

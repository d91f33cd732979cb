#import "common.typ": *
#show: manuscript.with("Small-sample corrections for MCP-Mod with censored survival times: a reproduction")

#let study = facts.config.studies.paper
#let derived = facts.studies.paper
#let scenarios = derived.curves.filter(curve => curve.scenario).map(curve => curve.name)
#let cells = scenarios.len() * study.n_per_dose.len() * study.censoring.len()
#let verdicts(kind) = facts.claims.filter(claim => claim.verdict == kind).len()

= Summary

#cite(<diniz2023>, form: "prose") correct the bias and the covariance of estimates in censored
Weibull regression, and pass the corrected estimates to the MCP-Mod procedure for dose finding. We
wrote the methods anew, simulated #cells cells of #thousands(study.replicates) trials each, and
checked #facts.claims.len() statements of the paper against the results.

// A heading with the sentences whose checks are met, or else a neutral one.
#let point(title, otherwise, ..sentences) = {
  let shown = sentences.pos().filter(sentence => sentence != none)
  par[*#title* #if shown.len() > 0 { shown.join([ ]) } else { otherwise }]
}

#point(
  [What holds.], [This run confirms none of the paper's main conclusions beyond its noise.],
  if holds("mle-liberal") and reproduced("size-controlled") [
    The paper's central finding holds. With 5 subjects per dose and 10% censoring, the usual test
    has a type I error of #low("mle-liberal", digits: 3), and the corrected tests keep theirs at or
    under 0.05.
  ],
  if holds("firth-most-powerful-correction", "firth-near-sound-mle") [
    Its recommendation of Firth's estimator is sound: it has the most power of the corrections,
    and loses at most 0.02 against the usual test wherever that holds its size.
  ],
  if reproduced("regression-bias", "regression-rmse", "regression-covariance-mle", "regression-covariance-bce", "regression-size") [
    In ordinary regression the corrections improve bias, RMSE, covariance and size, as stated.
  ],
)

#point(
  [What does not.], [This run finds none of the differences that we describe at full size; see @audit.],
  if differs("power-no-loss") [
    Not every correction is free of cost in power: at the nominal critical value the loss reaches
    #worst("power-no-loss") against a usual test that holds its size.
  ],
  if differs("regression-no-loss") [
    In regression, at the sample size that we had to assume, it reaches
    #worst("regression-no-loss")#if caused("tests of unequal size", "regression-no-loss") [, but against a test that rejects too often].
  ],
  if differs("size-nearer") and holds("corrections-overshoot") [
    At 25% censoring the corrections move the type I error away from 0.05, to the safe side.
  ],
  if differs("med-bias-alike") [
    Even up to 25% censoring, the strategies can differ in the minimum effective dose, whose relative
    bias varies by up to #worst("med-bias-alike").
  ],
  if caused("contradicted by the authors' own code", "power-no-loss", "size-nearer", "med-bias-alike") [
    The authors' own R package shows these three differences of the dose-finding study too.
  ],
)

#point(
  [What we add.], none,
  [We compare the strategies at equal size, which the paper left aside for its cost.],
  if holds("firth-no-loss-at-equal-size") [Firth is then about as powerful as the usual test in every cell, or more so.],
  if holds("all-conservative", "firth-nominal-power", "firth-calibrated-power") [
    With 5 per dose and 50% censoring all five tests are far too cautious, and a test of exact size
    raises Firth's power from #low("firth-nominal-power") to #low("firth-calibrated-power")
    for the logistic curve.
  ],
  [We also correct several misprints, which matter to anyone who programs the methods (@misprints).],
)

The tally is #verdicts("reproduced") reproduced, #verdicts("differs") different and
#verdicts("inconclusive") inconclusive; @audit weighs the differences and traces their causes.
Figures and tables with a number keep the paper's. Those with a letter are our additions.

= Introduction

A dose-finding study in animals may have five or ten subjects per dose, and end before all of them
have died. MCP-Mod asks of such data whether the dose matters, by what curve, and from what dose on.
It treats the estimated effects as unbiased and normal, with a known covariance, which is safe only in
large samples. The paper derives small-sample corrections for Weibull survival times, compares four
corrected strategies with the usual one by simulation, and recommends one of them.

Investigators who follow that advice will want to know that it can be checked. We programmed the
methods from the paper's formulas, in another language and with none of the authors' code. We tested
the program against their R package on single data sets, and then repeated both of their simulation
studies. One command rebuilds this report, with every number in it.

#include "method.typ"

= Design of the study

We follow the scheme of #cite(<morris2019>, form: "prose"). Our supplement treats the paper's second
study, of ordinary regression.

*Aims.* To find whether the paper's statements about the five strategies can be reproduced from its
description, why any cannot, and which test a small trial should use.

*Data.* The doses are #listed(study.doses), with #listed(study.n_per_dose) subjects per dose#if study.at("allocation", default: ()).any(a => a != 1) [, multiplied by #listed(study.allocation) in turn].
Times are generated with $sigma = #study.sigma$ and a control median of #study.control_median
(distribution: #raw(study.distribution)). The true curves are #listed(scenarios) (Table~1). On log
time the largest effect is #fixed(derived.max_effect), with survival #study.direction in dose. The
censoring settings are: #facts.rules.join("; "). The paper does not say how it reaches a censoring
rate. As in the authors' R package, MCPModBC, a censored share $c$ means that follow-up ends at the $1 - c$ quantile
of that trial's pooled times, and the corrections treat this time as fixed.

#floating(side: top, show-table("table1", columns: (auto, auto, 1.15fr, 1.3fr, auto)))

The paper gives the size of the effect twice, and the two disagree: as a hazard ratio of 4 in its
text, and as a time ratio of 4 in its Table 1. Our default follows the text#if facts.readings.len() > 0 [, and
Table~A compares both readings with the results that the paper reports].

#if facts.readings.len() > 0 {
  floating({
    caption("Table A")[
      The two readings of Table 1. The last two columns give the value least favourable to the
      claim, with the largest effect at #fixed(derived.max_effect) (our main study) and at
      #fixed(facts.studies.table1.max_effect) (the study `table1`).
    ]
    ruled(("The paper's claim", "Paper", "As simulated", "As printed"), facts.readings, columns: (1fr, auto, auto, auto))
  })
}

*Estimands.* Whether the curve is flat; its shape; and the MED for $Delta = #fixed(derived.delta)$.

*Methods.* #listed(study.strategies) analyse the same trials, at the one-sided level #study.alpha.
The corrections take $sigma$ from the setting #raw(study.sigma_estimator), and the curve is selected
by the rule #raw(study.selection). An arm without events, an _empty arm_, has no finite $hat(mu)$.
What R then does depends on where its iteration stalls, so we define the case. MLE gives that arm no
weight, and needs two arms with events. MLE2, BCE and BCE2 cannot analyse the trial. Under a time
limit Firth can, because its equation still has one root. A trial is also not analysed if $sigma$ has
no estimate, if $sigma_J <= 0$, or if the covariance is not positive definite. Each cause is counted,
and no trial is drawn again.

*Measures.* Convergence is the share of trials analysed. Type I error and power are taken among
those, selection of the true shape among the trials with a signal, and the relative bias and RMSE of
the MED among those that have one. The file `results/mcpmod.csv` gives each with its Monte Carlo
error and denominator. Differences between strategies have paired errors, since the trials are
shared. Only at calibrated critical values do we take them as independent, which overstates the error.

#include "results.typ"
#include "audit.typ"
#include "discussion.typ"
#include "appendix.typ"
#back-matter()

#import "common.typ": *

#let study = facts.config.studies.paper

= Results <results>

#with-figure("figure1")[
  == Convergence

  #if holds("always-analysed", "lost-when-sparse", "analysed-from-20") [
    MLE and Firth analysed practically every trial (Figure~1). The other three strategies require an
    event in every arm. With 5 subjects per dose, 50% censoring and a dose effect, they analysed only
    #percent-between("lost-when-sparse") of the trials. With 20 or more subjects per dose, they
    analysed over 99%.
  ] else [Figure~1 shows the proportion of trials that each strategy could analyse.]
  #if holds("always-analysed", "firth-lost-in-r") [
    The paper also reports failures of Firth's estimator. Under our emulation of the R code, it analysed
    #percent-between("firth-lost-in-r") of the same sparse trials, because the root search starts far
    from the solution. The root exists, so these failures are due to the implementation and not to
    the estimator.
  ]
]

#with-figure("figure2")[
  == Type I error rate

  #if holds("mle-liberal", "mle-liberal-at-25", "firth-near-level") [
    At 10% censoring, MLE was anticonservative (Figure~2): its type I error rate was
    #low("mle-liberal", digits: 3) with 5 subjects per dose, and still
    #low("mle-liberal-at-25", digits: 3) with 25. Over the same sample sizes, that of Firth ranged from
    #between("firth-near-level", digits: 3).
  ] else [Figure~2 shows the type I error rate of each strategy.]
  #if holds("mle-near-level", "corrections-overshoot", "all-conservative") [
    With up to 25 subjects per dose, heavier censoring lowered the rates. At 25% censoring this offset
    the inflation of MLE,
    whose rate was #between("mle-near-level", digits: 3), so that the corrected tests were further
    from the nominal level than MLE. At 50% censoring and 5 subjects per dose, all five tests had
    rates of only #between("all-conservative", digits: 3).
  ]
  #if reproduced("size-100") [With 100 subjects per dose, all were within 0.005 of the nominal level.]
]

#with-figure("figure3")[
  == Power and model selection

  #if holds("firth-most-powerful-correction", "five-too-few") [
    In every cell, Firth was the most powerful of the corrected strategies or tied with it (Figure~3A).
    With 5 subjects per dose, no test that controlled the type I error rate reached a power of 0.8.
  ] else [Figure~3A shows the power of each strategy.]
  #if holds("firth-behind-liberal-mle", "firth-near-valid-mle", "mle-liberal") [
    With 5 subjects per dose and 10% censoring, the power of MLE exceeded that of Firth by
    #between("firth-behind-liberal-mle"), but MLE was anticonservative there. Where both tests
    had a type I error rate of at most 0.05, the difference in power (Firth minus MLE) ranged from
    #between("firth-near-valid-mle").
  ]
  #if holds("mle-borderline", "firth-behind-borderline-mle") [
    That range leaves out 5 subjects per dose and 25% censoring, where MLE had a type I error rate of
    #low("mle-borderline", digits: 3) and was ahead of Firth by #between("firth-behind-borderline-mle").
  ]
  #if differs("power-no-loss") and holds("mle2-loses-power") [
    The other corrections lost more. Against an MLE that controlled the type I error rate, the
    bias-corrected strategies lost up to #worst("power-no-loss") with at most 25% censoring. MLE2 lost
    #low("mle2-loses-power") for the exponential curve with 15 subjects per dose and 50% censoring.
  ]

  #if holds("shape-seldom-found") [
    Small trials carry little information about the shape of the curve (Figure~3B). With 10 to 25
    subjects per dose, a true Emax or logistic model was selected in only
    #percent-between("shape-seldom-found") of the trials with a signal.
  ] else [Figure~3B shows how often the true shape was selected.]
  #if holds("mle2-misses-exponential", "mle2-ahead-in-same-trials") [
    The strategies could differ widely. With 15 subjects per dose and 50% censoring, the probability
    of selecting a true exponential model was #low("mle2-misses-exponential") higher for MLE than for
    MLE2. Among the trials in which all strategies found a signal, it was
    #low("mle2-ahead-in-same-trials") higher for MLE2. The difference therefore reflects the trials in
    which MLE2 finds a signal, and not poorer selection in a given trial.
  ]
]

#with-figure("figure4")[
  == Minimum effective dose

  #if holds("med-too-low", "med-too-high", "med-imprecise") [
    No strategy estimated the MED well in small trials (Figure~4). For the exponential curve with 5
    subjects per dose, it was underestimated, with a relative bias of #between("med-too-low"). For the
    Emax curve with 10 to 25 subjects per dose, Firth overestimated it, with a relative bias of
    #between("med-too-high"). With 25 subjects per dose, the RMSE of Firth was still
    #between("med-imprecise", digits: 0) dose units.
  ] else [Figure~4 shows the relative bias and the RMSE of the estimated MED.]
  #if holds("med-strategy-matters", "med-alike-in-same-trials") [
    Each strategy is evaluated in the trials in which it finds a signal, which can exaggerate the
    differences between strategies. For the exponential curve with 5 subjects per dose and 25%
    censoring, the relative biases of Firth and MLE2 differed by #low("med-strategy-matters"). Among
    the trials in which all five found a signal, no two differed by more than
    #high("med-alike-in-same-trials").
  ]
]

== Extension: calibrated and permutation tests <exact>

Power is comparable only between tests with the same type I error rate. The paper notes this, but does
not calibrate its tests because of the computational cost. Under a flat curve and censoring at a pooled
quantile, the distribution of a strategy's maximum statistic depends on neither $lambda$ nor $sigma$.
Its upper $alpha$ quantile in simulated null trials is therefore a critical value with type I error
rate $alpha$. Under other censoring mechanisms, this holds only at the simulated $lambda$ and $sigma$.
#if study.calibrate [
  We estimated each critical value from #thousands(study.replicates) separate null trials, and included
  its Monte Carlo error in that of each rejection rate.
]

In a real trial, an exact test requires no distributional model. Suppose that doses are assigned at
random and that follow-up has a common end. Under the null hypothesis of no dose effect, every
permutation of the subjects among the arms is then as likely as the observed allocation. Repeating the
analysis on random permutations gives an exact p-value, whatever the distribution of the survival
times. If follow-up differs between arms, the subjects are not exchangeable. The command
`mcpmod analyze` then permutes the survival times while preserving the follow-up of each arm, following
#cite(<heinze2003>, form: "prose"), and this test is approximate.

#with-figure("figureA")[
  #if holds("calibrated-error-rate") [
    The calibrated tests had type I error rates of #between("calibrated-error-rate", digits: 3) (Figure~A).
  ] else [Figure~A shows the type I error rate and the power of these tests.]
  #if holds("permutation-error-rate") [
    In a separate simulation, the permutation test had rates of #between("permutation-error-rate", digits: 3).
  ]
  #if holds("firth-no-loss-after-calibration", "firth-gains-after-calibration") [
    After calibration, the difference in power (Firth minus MLE) was never below
    #low("firth-no-loss-after-calibration"). With 5 subjects per dose and 50% censoring, it was
    #between("firth-gains-after-calibration").
  ]
  #if holds("firth-nominal-power", "firth-calibrated-power") [
    In these cells, calibration increased the power substantially (#table-label("hardest")).
  ] else if facts.hardest != none [#table-label("hardest") gives the power before and after calibration.]
]

#if facts.hardest != none {
  let hardest = facts.hardest
  floating(side: top, {
    caption(table-label("hardest"))[Power among analysed trials, before → after calibration of the critical value (#hardest.where).]
    ruled(hardest.headings, hardest.rows)
  })
}

#import "common.typ": *

#let study = facts.config.studies.paper

#with-figure("figure1")[
  = Results

  == Convergence

  #if holds("always-analysed", "lost-when-sparse", "analysed-from-20") [
    MLE and Firth analyse practically every trial (Figure~1). The other three need an event in every
    arm. With 5 subjects per dose, 50% censoring and a real effect, they analyse a share of only
    #between("lost-when-sparse"). From 20 per dose they analyse over 99%.
  ] else [Figure~1 shows the share of trials that each strategy can analyse.]
  #if holds("always-analysed", "firth-lost-in-r") [
    The paper reports failures of Firth too. Under our model of the R code it analyses
    #between("firth-lost-in-r") of the same sparse trials, because the search for its root starts far
    away. The root exists, so those failures belong to the program and not to the estimator.
  ]
]

#with-figure("figure2")[
  == Type I error

  #if holds("mle-liberal", "mle-liberal-at-25", "firth-near-level") [
    At 10% censoring MLE rejects a flat curve too often (Figure~2): in a share of
    #low("mle-liberal", digits: 3) at 5 per dose, and still #low("mle-liberal-at-25", digits: 3) at 25.
    Over the same sizes Firth has a type I error of #between("firth-near-level", digits: 3).
  ] else [Figure~2 shows the type I error of each strategy.]
  #if holds("mle-near-level", "corrections-overshoot", "all-conservative") [
    Censoring makes every test more cautious. At 25% this happens to cancel MLE's excess, leaving
    #between("mle-near-level", digits: 3), and the corrected tests lie further from the level than it
    does. At 50% and 5 per dose, all five have a size of only #between("all-conservative", digits: 3).
  ]
  #if reproduced("size-100") [By 100 per dose all are within 0.005 of the level.]
]

#with-figure("figure3")[
  == Power and selection

  #if holds("firth-most-powerful-correction", "five-too-few") [
    Firth has the most power of the corrected strategies, or ties for it, in every cell (Figure~3A).
    No test that holds its size reaches a power of 0.8 with 5 subjects per dose.
  ] else [Figure~3A shows the power of each strategy.]
  #if holds("firth-behind-liberal-mle", "firth-near-sound-mle", "mle-liberal") [
    At 5 per dose and 10% censoring, MLE leads Firth by #between("firth-behind-liberal-mle"), but
    there it rejects too often. Where both hold their size, Firth's power less MLE's ranges from
    #between("firth-near-sound-mle").
  ]

  #if holds("shape-seldom-found") [
    Small trials say little about the shape (Figure~3B). With 10 to 25 per dose, a true Emax or
    logistic curve is selected in a share of only #between("shape-seldom-found") of the trials with
    a signal.
  ] else [Figure~3B shows how often the true shape is selected.]
  #if holds("mle2-misses-exponential", "mle2-ahead-in-same-trials") [
    The strategies can differ widely. At 15 per dose and 50% censoring, MLE selects a true
    exponential curve more often than MLE2 by #low("mle2-misses-exponential"). Among the trials
    that all strategies reject, MLE2 leads by #low("mle2-ahead-in-same-trials"). So the gap reflects
    which trials MLE2 rejects, and not a poorer choice in a given trial.
  ]
]

#with-figure("figure4")[
  == The minimum effective dose

  #if holds("med-too-low", "med-too-high", "med-imprecise") [
    No strategy estimates the MED well in a small trial (Figure~4). For the exponential curve at 5
    per dose it is too low, with a relative bias of #between("med-too-low"). For the Emax curve at 10
    to 25 per dose it is too high, by #between("med-too-high") under Firth. At 25 per dose, Firth's
    RMSE is still #between("med-imprecise", digits: 0) dose units.
  ] else [Figure~4 shows the relative bias and the RMSE of the estimated MED.]
  #if holds("med-strategy-matters", "med-alike-in-same-trials") [
    Each strategy is measured in the trials that it rejects, which can make two look far apart. For
    the exponential curve at 5 per dose and 25% censoring, Firth and MLE2 differ in relative bias by
    #low("med-strategy-matters"). In the trials that all five reject, no two differ there by more
    than #high("med-alike-in-same-trials").
  ]
]

== Past the paper: tests of exact size <exact>

Tests of different sizes cannot be compared by their power. The paper notes this, and leaves the
remedy aside for its cost. Under a flat curve and censoring at a pooled quantile, the law of a
strategy's largest $t$ depends on neither $lambda$ nor $sigma$. Its upper $alpha$ quantile in
simulated null trials is therefore a critical value of size $alpha$. Under other censoring rules,
this holds at the simulated $lambda$ and $sigma$ only.
#if study.calibrate [
  We take each critical value from #thousands(study.replicates) null trials that serve no other
  purpose, and add its error to that of each rate.
]

A real trial needs no model for this. Let doses be assigned at random, and let all follow-up have
one common end. Under a flat curve, every reassignment of the subjects to the arms is then as likely
as the one observed. Repeating the analysis for random reassignments gives an exact p-value,
whatever the law of the times. Where follow-up differs by arm, the subjects are not exchangeable. The
command `mcpmod analyze` then permutes survival times while it keeps each arm's follow-up, after
#cite(<heinze2003>, form: "prose"), and that test is approximate.

#with-figure("figureA")[
  #if holds("calibrated-size") [
    The calibrated tests have a size of #between("calibrated-size", digits: 3) (Figure~A).
  ] else [Figure~A shows the size and power of these tests.]
  #if holds("permutation-size") [
    In the study `permutation`, the permutation test has a size of #between("permutation-size", digits: 3).
  ]
  #if holds("firth-no-loss-at-equal-size", "firth-gains-at-equal-size") [
    At equal size, Firth's power less MLE's is never under #low("firth-no-loss-at-equal-size"). At 5
    per dose and 50% censoring it is #between("firth-gains-at-equal-size").
  ]
  #if holds("firth-nominal-power", "firth-calibrated-power") [
    In those trials, calibration is a large gain (Table~B).
  ] else if facts.hardest != none [Table~B gives power before and after calibration.]
]

#if facts.hardest != none {
  let hardest = facts.hardest
  floating(side: top, {
    caption("Table B")[Power at the nominal → at the calibrated critical value, among analysed trials (#hardest.where).]
    ruled(hardest.headings, hardest.rows)
  })
}

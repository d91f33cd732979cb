# The checkable statements of Diniz, Gallardo and Magalhães (2023), in our words.
#
# A rule picks rows by `where` and `strategies`, and bounds them by `equals`, `at_least` or
# `at_most`, widened by the `rounding` of the paper's figure. Before that it may
#   distance_from: x     take each estimate's distance from x,
#   minus: [...]         subtract each of these strategies in the same cell,
#   order: [...]         or subtract from each strategy the next in this list,
#   relative, absolute   and divide the difference by what was subtracted, or drop its sign.
# The bound must hold in every comparison, or with `over: most` in more than half of each
# strategy's. A result within Monte Carlo error of its bound is reproduced only if that error is
# under `resolution`. `why` gives background, and is shown only if the claim differs.
#
# Where the paper has a word and no number, we read "no difference" as 0.01, "negligible" as 0.02
# for a rate and 0.05 for a relative bias or a ratio of RMSEs, and "minor" as 0.05.
words:
  - &all [MLE, MLE2, BCE, BCE2, Firth]
  - &corrected [MLE2, BCE, BCE2, Firth]
  - &rivals [MLE2, BCE, BCE2]
  - &curves [emax, exponential, logistic, beta]
  - &rates [0.1, 0.25, 0.5]
  - &sizes [5, 10, 15, 20, 25, 50, 100]
  - &small [5, 10, 15, 20, 25]
  - &from10 [10, 15, 20, 25, 50, 100]
  - &size { scenario: constant, measure: rejection }
  - &power { scenario: *curves, measure: rejection }
  - &selection { scenario: *curves, measure: selection }
  - &bias { scenario: *curves, measure: med_relative_bias }
  - &rmse { scenario: *curves, measure: med_rmse }
  - &spread { strategies: *all, minus: *all, absolute: true }
  - &supplement { table: regression, over: most, at_most: 0 }
  - &empty_arm >-
    In R, an arm without events gives a result that depends on where survreg stops. Here the case
    is defined: MLE and Firth analyse such a trial, and MLE2, BCE and BCE2 do not.
  - &unequal_size >-
    The tests have different sizes, so their power at the nominal critical value is not like for
    like. The measure calibrated_rejection is.
  - &conditional >-
    The measure is taken among the trials that a strategy rejects, and strategies of different
    power reject different trials.

claims:
  - id: convergence-10
    claim: At 10% censoring, the strategies converge equally often.
    paper: no difference (0.01)
    <<: *spread
    where: { scenario: [constant, emax, exponential, logistic, beta], censoring: 0.1, n_per_dose: *sizes, measure: convergence }
    at_most: 0.01
    resolution: 0.01
    why: *empty_arm
  - id: convergence-25-bce
    claim: BCE and BCE2 converge in 94% of trials for the exponential curve at n = 5 and 25% censoring.
    paper: "0.94"
    strategies: [BCE, BCE2]
    where: &sparse { scenario: exponential, censoring: 0.25, n_per_dose: 5, measure: convergence }
    equals: 0.94
    rounding: 0.005
    resolution: 0.01
    why: >-
      Here BCE fails only for a stated cause, such as an arm without events. The authors' package
      also loses a few trials in other ways (tests/reference/peer_cells.csv).
  - id: convergence-25-firth
    claim: Firth and MLE2 converge in 97% of trials for the exponential curve at n = 5 and 25% censoring.
    paper: "0.97"
    strategies: [MLE2, Firth]
    where: *sparse
    equals: 0.97
    rounding: 0.005
    resolution: 0.01
    why: *empty_arm
  - id: convergence-50-steep
    claim: At n = 5 and 50% censoring, BCE and BCE2 converge in 69% of trials for the logistic and exponential curves.
    paper: "0.69"
    strategies: [BCE, BCE2]
    where: { scenario: [logistic, exponential], censoring: 0.5, n_per_dose: 5, measure: convergence }
    equals: 0.69
    rounding: 0.005
    resolution: 0.01
    why: &one_figure >-
      The paper gives one rounded figure for two curves. Here BCE fails only for a stated cause,
      such as an arm without events.
  - id: convergence-50-concave
    claim: At n = 5 and 50% censoring, BCE and BCE2 converge in 76% of trials for the beta and Emax curves.
    paper: "0.76"
    strategies: [BCE, BCE2]
    where: { scenario: [beta, emax], censoring: 0.5, n_per_dose: 5, measure: convergence }
    equals: 0.76
    rounding: 0.005
    resolution: 0.01
    why: *one_figure
  - id: convergence-50-corrected
    claim: At n = 5 and 50% censoring, every corrected strategy converges less often than MLE when there is an effect.
    paper: lower (by over 0.01)
    strategies: *corrected
    minus: [MLE]
    where: { scenario: *curves, censoring: 0.5, n_per_dose: 5, measure: convergence }
    at_most: -0.01
    resolution: 0.005
    why: *empty_arm

  - id: size-10-mle
    claim: MLE has a type I error of 0.086 at n = 5 and 10% censoring.
    paper: "0.086"
    strategies: [MLE]
    where: { <<: *size, censoring: 0.1, n_per_dose: 5 }
    equals: 0.086
    rounding: 0.0005
    resolution: 0.005
  - id: size-10-mle-25
    claim: MLE's type I error is still inflated at n = 25 and 10% censoring.
    paper: above 0.05
    strategies: [MLE]
    where: { <<: *size, censoring: 0.1, n_per_dose: 25 }
    at_least: 0.05
    resolution: 0
  - id: size-10-mle-100
    claim: At 10% censoring, MLE reaches the nominal level by n = 100.
    paper: "0.05"
    strategies: [MLE]
    where: { <<: *size, censoring: 0.1, n_per_dose: 100 }
    equals: 0.05
    rounding: 0.005
    resolution: 0.005
  - id: size-10-conservative
    claim: At 10% censoring, the corrected strategies do not exceed the nominal level.
    paper: at most 0.05
    strategies: *corrected
    where: { <<: *size, censoring: 0.1, n_per_dose: *sizes }
    at_most: 0.05
    resolution: 0.005
  - id: size-10-firth
    claim: At 10% censoring, Firth is nearer to 0.05 than the other corrected strategies at every n.
    paper: difference in distance at most 0
    strategies: [Firth]
    minus: *rivals
    distance_from: 0.05
    where: { <<: *size, censoring: 0.1, n_per_dose: *sizes }
    at_most: 0
    resolution: 0.005
  - id: size-25-conservative
    claim: At 25% censoring, the corrected strategies reject a flat curve less often than MLE.
    paper: difference at most 0
    strategies: *corrected
    minus: [MLE]
    where: { <<: *size, censoring: 0.25, n_per_dose: *sizes }
    at_most: 0
    resolution: 0.005
  - id: size-25-order
    claim: At 25% censoring, the order of nearness to 0.05 is Firth, BCE, BCE2, MLE2.
    paper: each step at most 0
    order: [Firth, BCE, BCE2, MLE2]
    distance_from: 0.05
    where: { <<: *size, censoring: 0.25, n_per_dose: *sizes }
    at_most: 0
    resolution: 0.005
  - id: size-25-meet
    claim: At 25% censoring, the corrected strategies have MLE's type I error by n = 50.
    paper: the same (0.005)
    strategies: *corrected
    minus: [MLE]
    absolute: true
    where: { <<: *size, censoring: 0.25, n_per_dose: [50, 100] }
    at_most: 0
    rounding: 0.005
    resolution: 0.005
  - id: size-50-conservative
    claim: At 50% censoring, every strategy is conservative, MLE included.
    paper: at most 0.05
    strategies: *all
    where: { <<: *size, censoring: 0.5, n_per_dose: *sizes }
    at_most: 0.05
    resolution: 0.005
  - id: size-50-order
    claim: At 50% censoring, the order of nearness to 0.05 is Firth, BCE, MLE, BCE2, MLE2.
    paper: each step at most 0
    order: [Firth, BCE, MLE, BCE2, MLE2]
    distance_from: 0.05
    where: { <<: *size, censoring: 0.5, n_per_dose: *sizes }
    at_most: 0
    resolution: 0.005
    why: >-
      A rate is taken among the trials that a strategy analyses, and only MLE and Firth analyse
      those with an arm without events.
  - id: size-100
    claim: At n = 100, every strategy has the nominal type I error at every censoring rate.
    paper: "0.05"
    strategies: *all
    where: { <<: *size, censoring: *rates, n_per_dose: 100 }
    equals: 0.05
    rounding: 0.005
    resolution: 0.005
  - id: size-controlled
    claim: The corrected strategies keep the type I error at or under 0.05 from n = 5 to 25.
    paper: at most 0.05
    strategies: *corrected
    where: { <<: *size, censoring: *rates, n_per_dose: *small }
    at_most: 0.05
    resolution: 0.005
  - id: size-nearer
    claim: Up to 25% censoring and n = 25, correction brings the type I error nearer to 0.05 than MLE's.
    paper: difference in distance at most 0
    strategies: *corrected
    minus: [MLE]
    distance_from: 0.05
    where: { <<: *size, censoring: [0.1, 0.25], n_per_dose: *small }
    at_most: 0
    resolution: 0.005
    why: >-
      Censoring makes every Wald test more conservative, which can offset MLE's inflation. The
      corrections then lower a rate that was near 0.05 already.

  - id: power-10-small
    claim: At n = 5 and 10% censoring, no corrected strategy reaches a power of 0.8.
    paper: under 0.8
    strategies: *corrected
    where: { <<: *power, censoring: 0.1, n_per_dose: 5 }
    at_most: 0.8
    resolution: 0.02
  - id: power-10-firth
    claim: At n = 5 and 10% censoring, Firth has at least 0.04 more power than the other corrected strategies.
    paper: at least 0.04
    strategies: [Firth]
    minus: *rivals
    where: { <<: *power, censoring: 0.1, n_per_dose: 5 }
    at_least: 0.04
    rounding: 0.005
    resolution: 0.02
  - id: power-10-target
    claim: At 10% censoring, power is above 0.8 from n = 10 for every strategy and curve.
    paper: above 0.8
    strategies: *all
    where: { <<: *power, censoring: 0.1, n_per_dose: *from10 }
    at_least: 0.8
    resolution: 0.02
  - id: power-10-alike
    claim: At 10% censoring, the corrected strategies differ negligibly in power from n = 10.
    paper: negligible (0.02)
    strategies: *corrected
    minus: *corrected
    absolute: true
    where: { <<: *power, censoring: 0.1, n_per_dose: *from10 }
    at_most: 0.02
    resolution: 0.02
    why: *unequal_size
  - id: power-25-firth
    claim: At n = 5 and 25% censoring, Firth has at least 0.06 more power than the other corrected strategies.
    paper: at least 0.06
    strategies: [Firth]
    minus: *rivals
    where: { <<: *power, censoring: 0.25, n_per_dose: 5 }
    at_least: 0.06
    rounding: 0.005
    resolution: 0.02
  - id: power-25-small
    claim: At n = 5 and 25% censoring, no strategy reaches a power of 0.8.
    paper: under 0.8
    strategies: *all
    where: { <<: *power, censoring: 0.25, n_per_dose: 5 }
    at_most: 0.8
    resolution: 0.02
  - id: power-25-alike
    claim: At 25% censoring, all five strategies differ negligibly in power from n = 10.
    paper: negligible (0.02)
    <<: *spread
    where: { <<: *power, censoring: 0.25, n_per_dose: *from10 }
    at_most: 0.02
    resolution: 0.02
    why: *unequal_size
  - id: power-25-target
    claim: At n = 10 and 25% censoring, power is above 0.8 for the Emax, logistic and beta curves.
    paper: above 0.8
    strategies: *all
    where: { <<: *power, scenario: [emax, logistic, beta], censoring: 0.25, n_per_dose: 10 }
    at_least: 0.8
    resolution: 0.02
    why: >-
      The authors' own package also gives under 0.8 for the beta curve in the paper's design
      (tests/reference/peer_cells.csv).
  - id: power-25-exponential
    claim: At n = 10 and 25% censoring, the corrected strategies stay under a power of 0.8 for the exponential curve.
    paper: under 0.8
    strategies: *corrected
    where: { <<: *power, scenario: exponential, censoring: 0.25, n_per_dose: 10 }
    at_most: 0.8
    resolution: 0.02
  - id: power-50-firth
    claim: At 50% censoring, Firth has the highest power.
    paper: difference at least 0
    strategies: [Firth]
    minus: *all
    where: { <<: *power, censoring: 0.5, n_per_dose: *sizes }
    at_least: 0
    resolution: 0.02
  - id: power-50-mle2
    claim: At 50% censoring, MLE2 has the lowest power.
    paper: difference at most 0
    strategies: [MLE2]
    minus: *all
    where: { <<: *power, censoring: 0.5, n_per_dose: *sizes }
    at_most: 0
    resolution: 0.02
  - id: power-50-alike
    claim: At 50% censoring, power differs little from n = 15, leaving aside MLE2 and the exponential curve.
    paper: minor (0.05)
    strategies: [MLE, BCE, BCE2, Firth]
    minus: [MLE, BCE, BCE2, Firth]
    absolute: true
    where: { <<: *power, scenario: [emax, logistic, beta], censoring: 0.5, n_per_dose: [15, 20, 25, 50, 100] }
    at_most: 0.05
    resolution: 0.02
  - id: power-no-loss
    claim: Up to 25% censoring and n = 25, the recommended strategy, Firth, loses no power against MLE.
    paper: no loss (0.02)
    strategies: [Firth]
    minus: [MLE]
    where: { <<: *power, censoring: [0.1, 0.25], n_per_dose: *small }
    at_least: -0.02
    resolution: 0.02
    why: *unequal_size

  - id: selection-10
    claim: At 10% censoring, the strategies differ negligibly in selecting the true shape.
    paper: negligible (0.02)
    <<: *spread
    where: { <<: *selection, censoring: 0.1, n_per_dose: *sizes }
    at_most: 0.02
    resolution: 0.02
    why: &penalty >-
      A larger covariance shrinks the GLS criterion against the fixed penalty of gAIC, which
      favours shapes with fewer parameters.
  - id: selection-25
    claim: At 25% censoring and n = 10 to 20, MLE selects the true shape at most 0.03 more often than the others.
    paper: at most 0.03
    strategies: [MLE]
    minus: *corrected
    where: { <<: *selection, censoring: 0.25, n_per_dose: [10, 15, 20] }
    at_most: 0.03
    rounding: 0.005
    resolution: 0.02
    why: *penalty
  - id: selection-50
    claim: At 50% censoring and n = 15 to 25, MLE's lead in selection is at most 0.02.
    paper: at most 0.02
    strategies: [MLE]
    minus: *corrected
    where: { <<: *selection, censoring: 0.5, n_per_dose: [15, 20, 25] }
    at_most: 0.02
    rounding: 0.005
    resolution: 0.02
    why: *penalty

  - id: med-bias-alike
    claim: Up to 25% censoring, the strategies differ negligibly in the relative bias of the MED.
    paper: negligible (0.05)
    <<: *spread
    where: { <<: *bias, censoring: [0.1, 0.25], n_per_dose: *sizes }
    at_most: 0.05
    resolution: 0.05
    why: *conditional
  - id: med-rmse-alike
    claim: Up to 25% censoring, the strategies differ negligibly in the RMSE of the MED.
    paper: negligible (0.05 of the RMSE)
    <<: *spread
    relative: true
    where: { <<: *rmse, censoring: [0.1, 0.25], n_per_dose: *sizes }
    at_most: 0.05
    resolution: 0.05
    why: *conditional
  - id: med-bias-50-best
    claim: At 50% censoring and n = 5 to 15, BCE and Firth have less MED bias than MLE and BCE2.
    paper: difference in size at most 0
    strategies: [BCE, Firth]
    minus: [MLE, BCE2]
    distance_from: 0
    where: { <<: *bias, censoring: 0.5, n_per_dose: [5, 10, 15] }
    at_most: 0
    resolution: 0.05
    why: *conditional
  - id: med-bias-50-worst
    claim: At 50% censoring and n = 5 to 15, MLE2 has the largest MED bias.
    paper: difference in size at least 0
    strategies: [MLE2]
    minus: *all
    distance_from: 0
    where: { <<: *bias, censoring: 0.5, n_per_dose: [5, 10, 15] }
    at_least: 0
    resolution: 0.05
    why: *conditional
  - id: med-rmse-50-exponential
    claim: For the exponential curve at 50% censoring and n = 5 to 15, MLE2 has the largest RMSE.
    paper: relative difference at least 0
    strategies: [MLE2]
    minus: *all
    relative: true
    where: { <<: *rmse, scenario: exponential, censoring: 0.5, n_per_dose: [5, 10, 15] }
    at_least: 0
    resolution: 0.05
    why: *conditional
  - id: med-rmse-50-logistic
    claim: For the logistic curve at 50% censoring and n = 5, MLE2 has the largest RMSE.
    paper: relative difference at least 0
    strategies: [MLE2]
    minus: *all
    relative: true
    where: { <<: *rmse, scenario: logistic, censoring: 0.5, n_per_dose: 5 }
    at_least: 0
    resolution: 0.05
    why: *conditional
  - id: large-samples
    claim: At n = 100, the strategies perform alike in power and selection.
    paper: comparable (0.02)
    <<: *spread
    where: { scenario: *curves, measure: [rejection, selection], censoring: *rates, n_per_dose: 100 }
    at_most: 0.02
    resolution: 0.02

  - id: regression-bias
    claim: In regression, BCE and Firth are less biased than MLE.
    paper: in most cells
    <<: *supplement
    strategies: [BCE, Firth]
    minus: [MLE]
    distance_from: 0
    where: { measure: bias }
  - id: regression-rmse
    claim: In regression, BCE and Firth have a lower RMSE than MLE.
    paper: in most cells
    <<: *supplement
    strategies: [BCE, Firth]
    minus: [MLE]
    where: { measure: rmse }
  - id: regression-covariance-mle
    claim: For the MLE, Cov₂ is nearer to the empirical covariance than K⁻¹ is.
    paper: in most cells
    <<: *supplement
    order: [MLE2, MLE]
    where: { measure: [d1, d2, d3] }
    why: &wild The distances compare means, which a few wild replicates can dominate; see the daggers of Table S1.
  - id: regression-covariance-bce
    claim: For BCE, Cov₂ is nearer to the empirical covariance than K⁻¹ is.
    paper: in most cells
    <<: *supplement
    order: [BCE2, BCE]
    where: { measure: [d1, d2, d3] }
    why: *wild
  - id: regression-size
    claim: BCE with Cov₂ gives Wald tests nearer to the nominal level than MLE does.
    paper: in most cells
    <<: *supplement
    order: [BCE2, MLE]
    distance_from: 0.05
    where: { measure: size }
  - id: regression-no-loss
    claim: In regression, BCE with Cov₂ loses no power against MLE.
    paper: no loss (0.02)
    table: regression
    order: [BCE2, MLE]
    where: { measure: power, psi: [0.05, 0.1, 0.25, 0.5, 1, 2] }
    at_least: -0.02
    resolution: 0.03
    why: >-
      A test that rejects too often under the null hypothesis keeps that lead under small effects,
      so lowering its size costs power. The sample size here is our assumption.

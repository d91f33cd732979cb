# The checkable statements of Diniz, Gallardo and Magalhães (2023), in our words. Those of its
# abstract and concluding remarks have `weight: conclusion`, and the others are details.
#
# A rule picks rows by `where` and `strategies`, and bounds them by `equals`, `at_least` or
# `at_most`, widened by the `rounding` of the paper's figure. Before that it may
#   experiment: name     read that experiment's rows of the audit's tables,
#   valid_tests: true    keep only the tests with a type I error rate of at most 0.05, as the paper does,
#   distance_from: x     take each estimate's distance from x,
#   minus: [...]         subtract each of these strategies in the same cell,
#   order: [...]         or subtract from each strategy, or list of them, the next in this list,
#   relative, absolute   and divide the difference by what was subtracted, or drop its sign.
# The bound must hold in every comparison, or with `over: most` in more than half of each
# strategy's. A result within Monte Carlo error of its bound is reproduced only if that error is
# under `resolution`.
#
# If a claim differs, each of its `explanations` is tested by judging the rule with a `change`.
# `variations` are judged in that way whatever the verdict, and decide nothing.
#
# Where the paper has a `word` and no number, the bound is our interpretation. "No difference" is 0.01.
# "Negligible" is 0.02 for a rate, since the paper calls 0.03 a slight lead, and 0.05 for a relative
# bias or a ratio of RMSEs. "Minor" is 0.05.
words:
  - &all [MLE, MLE2, BCE, BCE2, Firth]
  - &corrected [MLE2, BCE, BCE2, Firth]
  - &rivals [MLE2, BCE, BCE2]
  - &curves [emax, exponential, logistic, beta]
  - &rates [0.1, 0.25, 0.5]
  - &sizes [5, 10, 15, 20, 25, 50, 100]
  - &small [5, 10, 15, 20, 25]
  - &from10 [10, 15, 20, 25, 50, 100]
  - &flat { scenario: constant, measure: rejection }
  - &power { scenario: *curves, measure: rejection }
  - &selection { scenario: *curves, measure: selection }
  - &bias { scenario: *curves, measure: med_relative_bias }
  - &rmse { scenario: *curves, measure: med_rmse }
  - &all_pairs { strategies: *all, minus: *all, absolute: true }
  - &tiers [[BCE, Firth], [MLE, BCE2], MLE2]
  - &other_n
    as: At other sample sizes
    change: { experiment: other_n }
  - &supplement { table: regression, weight: conclusion, over: most, at_most: 0, variations: [*other_n] }
  - &in_r
    cause: our treatment of an arm without events
    as: With an arm without events treated as in R
    change: { experiment: r_empty_arm }
  - &calibrated
    cause: unequal type I error rates
    as: After calibration
    change: { valid_tests: false, where: { measure: calibrated_rejection } }
  - &same_trials
    cause: different trials
    as: Among the trials in which all strategies find a signal
    change: { experiment: all_reject }

claims:
  - id: convergence-10
    claim: At 10% censoring, the strategies converge equally often.
    paper: no difference (0.01)
    <<: *all_pairs
    where: { scenario: [constant, emax, exponential, logistic, beta], censoring: 0.1, n_per_dose: *sizes, measure: convergence }
    at_most: 0.01
    resolution: 0.01
    word: no difference
  - id: convergence-25-bce
    claim: BCE and BCE2 converge in 94% of trials for the exponential curve at n = 5 and 25% censoring.
    paper: "0.94"
    strategies: [BCE, BCE2]
    where: &sparse { scenario: exponential, censoring: 0.25, n_per_dose: 5, measure: convergence }
    equals: 0.94
    rounding: 0.005
    resolution: 0.01
    explanations: [*in_r]
  - id: convergence-25-firth
    claim: Firth and MLE2 converge in 97% of trials for the exponential curve at n = 5 and 25% censoring.
    paper: "0.97"
    strategies: [MLE2, Firth]
    where: *sparse
    equals: 0.97
    rounding: 0.005
    resolution: 0.01
    explanations: [*in_r]
  - id: convergence-50-steep
    claim: At n = 5 and 50% censoring, BCE and BCE2 converge in 69% of trials for the logistic and exponential curves.
    paper: "0.69"
    strategies: [BCE, BCE2]
    where: { scenario: [logistic, exponential], censoring: 0.5, n_per_dose: 5, measure: convergence }
    equals: 0.69
    rounding: 0.005
    resolution: 0.01
    explanations: [*in_r]
  - id: convergence-50-concave
    claim: At n = 5 and 50% censoring, BCE and BCE2 converge in 76% of trials for the beta and Emax curves.
    paper: "0.76"
    strategies: [BCE, BCE2]
    where: { scenario: [beta, emax], censoring: 0.5, n_per_dose: 5, measure: convergence }
    equals: 0.76
    rounding: 0.005
    resolution: 0.01
    explanations: [*in_r]
  - id: convergence-50-corrected
    claim: At n = 5 and 50% censoring, every corrected strategy converges less often than MLE when there is an effect.
    paper: lower (by over 0.01)
    strategies: *corrected
    minus: [MLE]
    where: { scenario: *curves, censoring: 0.5, n_per_dose: 5, measure: convergence }
    at_most: -0.01
    resolution: 0.005
    weight: conclusion
    explanations: [*in_r]

  - id: size-10-mle
    claim: MLE has a type I error rate of 0.086 at n = 5 and 10% censoring.
    paper: "0.086"
    strategies: [MLE]
    where: { <<: *flat, censoring: 0.1, n_per_dose: 5 }
    equals: 0.086
    rounding: 0.0005
    resolution: 0.005
  - id: size-10-mle-25
    claim: The type I error rate of MLE is still inflated at n = 25 and 10% censoring.
    paper: above 0.05
    strategies: [MLE]
    where: { <<: *flat, censoring: 0.1, n_per_dose: 25 }
    at_least: 0.05
    resolution: 0
    weight: conclusion
  - id: size-10-mle-100
    claim: At 10% censoring, the type I error rate of MLE reaches the nominal level by n = 100.
    paper: "0.05"
    strategies: [MLE]
    where: { <<: *flat, censoring: 0.1, n_per_dose: 100 }
    equals: 0.05
    rounding: 0.005
    resolution: 0.005
  - id: size-10-conservative
    claim: At 10% censoring, the type I error rates of the corrected strategies do not exceed the nominal level.
    paper: at most 0.05
    strategies: *corrected
    where: { <<: *flat, censoring: 0.1, n_per_dose: *sizes }
    at_most: 0.05
    resolution: 0.005
  - id: size-10-firth
    claim: At 10% censoring, the type I error rate of Firth is closer to 0.05 than those of the other corrected strategies at every n.
    paper: difference in distance at most 0
    strategies: [Firth]
    minus: *rivals
    distance_from: 0.05
    where: { <<: *flat, censoring: 0.1, n_per_dose: *sizes }
    at_most: 0
    resolution: 0.005
  - id: size-25-conservative
    claim: At 25% censoring and up to n = 25, the corrected strategies have lower type I error rates than MLE.
    paper: difference at most 0
    strategies: *corrected
    minus: [MLE]
    where: { <<: *flat, censoring: 0.25, n_per_dose: *small }
    at_most: 0
    resolution: 0.005
  - id: size-25-order
    claim: At 25% censoring and up to n = 25, the type I error rates are closest to 0.05 in the order Firth, BCE, BCE2, MLE2.
    paper: each successive difference at most 0
    order: [Firth, BCE, BCE2, MLE2]
    distance_from: 0.05
    where: { <<: *flat, censoring: 0.25, n_per_dose: *small }
    at_most: 0
    resolution: 0.005
  - id: size-25-meet
    claim: At 25% censoring, the corrected strategies have the same type I error rate as MLE by n = 50.
    paper: the same (0.005)
    strategies: *corrected
    minus: [MLE]
    absolute: true
    where: { <<: *flat, censoring: 0.25, n_per_dose: [50, 100] }
    at_most: 0.005
    resolution: 0.005
    word: the same
  - id: size-50-conservative
    claim: At 50% censoring, every strategy is conservative, MLE included.
    paper: at most 0.05
    strategies: *all
    where: { <<: *flat, censoring: 0.5, n_per_dose: *sizes }
    at_most: 0.05
    resolution: 0.005
  - id: size-50-order
    claim: At 50% censoring, the type I error rates are closest to 0.05 in the order Firth, BCE, MLE, BCE2, MLE2.
    paper: each successive difference at most 0
    order: [Firth, BCE, MLE, BCE2, MLE2]
    distance_from: 0.05
    where: { <<: *flat, censoring: 0.5, n_per_dose: *sizes }
    at_most: 0
    resolution: 0.005
    explanations:
      - cause: our treatment of an arm without events
        as: Among the trials that all strategies analyse
        change: { experiment: all_analyse }
  - id: size-100
    claim: At n = 100, every strategy has the nominal type I error rate at every censoring rate.
    paper: "0.05"
    strategies: *all
    where: { <<: *flat, censoring: *rates, n_per_dose: 100 }
    equals: 0.05
    rounding: 0.005
    resolution: 0.005
  - id: size-controlled
    claim: The corrected strategies control the type I error rate at 0.05 from n = 5 to 25.
    paper: at most 0.05
    strategies: *corrected
    where: { <<: *flat, censoring: *rates, n_per_dose: *small }
    at_most: 0.05
    resolution: 0.005
    weight: conclusion
  - id: size-nearer
    claim: Up to 25% censoring and n = 25, correction brings the type I error rate closer to 0.05 than that of MLE.
    paper: difference in distance at most 0
    strategies: *corrected
    minus: [MLE]
    distance_from: 0.05
    where: { <<: *flat, censoring: [0.1, 0.25], n_per_dose: *small }
    at_most: 0
    resolution: 0.005
    weight: conclusion
    variations:
      - as: For Firth at 10% censoring, where MLE is anticonservative
        change: { strategies: [Firth], where: { censoring: 0.1 } }

  - id: power-10-small
    claim: At n = 5 and 10% censoring, no corrected strategy reaches a power of 0.8.
    paper: below 0.8
    strategies: *corrected
    where: { <<: *power, censoring: 0.1, n_per_dose: 5 }
    at_most: 0.8
    resolution: 0.02
  - id: power-10-firth
    claim: At n = 5 and 10% censoring, the power of Firth is at least 0.04 higher than that of the other corrected strategies.
    paper: at least 0.04
    strategies: [Firth]
    minus: *rivals
    where: { <<: *power, censoring: 0.1, n_per_dose: 5 }
    at_least: 0.04
    rounding: 0.005
    resolution: 0.02
  - id: power-10-target
    claim: At 10% censoring, power is above 0.8 at n ≥ 10 for every curve and every test that controls the type I error rate.
    paper: above 0.8
    strategies: *all
    where: { <<: *power, censoring: 0.1, n_per_dose: *from10 }
    at_least: 0.8
    resolution: 0.02
    valid_tests: true
  - id: power-10-alike
    claim: At 10% censoring, the tests that control the type I error rate differ negligibly in power for n ≥ 10.
    paper: negligible (0.02)
    <<: *all_pairs
    where: { <<: *power, censoring: 0.1, n_per_dose: *from10 }
    at_most: 0.02
    resolution: 0.02
    valid_tests: true
    word: negligible
    explanations: [*calibrated]
  - id: power-25-firth
    claim: At n = 5 and 25% censoring, the power of Firth is at least 0.06 higher than that of the other corrected strategies.
    paper: at least 0.06
    strategies: [Firth]
    minus: *rivals
    where: { <<: *power, censoring: 0.25, n_per_dose: 5 }
    at_least: 0.06
    rounding: 0.005
    resolution: 0.02
  - id: power-25-small
    claim: At n = 5 and 25% censoring, no strategy reaches a power of 0.8.
    paper: below 0.8
    strategies: *all
    where: { <<: *power, censoring: 0.25, n_per_dose: 5 }
    at_most: 0.8
    resolution: 0.02
  - id: power-25-alike
    claim: At 25% censoring, all five strategies differ negligibly in power for n ≥ 10.
    paper: negligible (0.02)
    <<: *all_pairs
    where: { <<: *power, censoring: 0.25, n_per_dose: *from10 }
    at_most: 0.02
    resolution: 0.02
    word: negligible
    explanations: [*calibrated]
  - id: power-25-target
    claim: At n = 10 and 25% censoring, power is above 0.8 for the Emax, logistic and beta curves.
    paper: above 0.8
    strategies: *all
    where: { <<: *power, scenario: [emax, logistic, beta], censoring: 0.25, n_per_dose: 10 }
    at_least: 0.8
    resolution: 0.02
    explanations: [*calibrated]
  - id: power-25-exponential
    claim: At n = 10 and 25% censoring, all strategies have a power below 0.8 for the exponential curve.
    paper: below 0.8
    strategies: *all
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
    claim: At 50% censoring, power differs little for n ≥ 15, apart from MLE2 and the exponential curve.
    paper: minor (0.05)
    strategies: [MLE, BCE, BCE2, Firth]
    minus: [MLE, BCE, BCE2, Firth]
    absolute: true
    where: { <<: *power, scenario: [emax, logistic, beta], censoring: 0.5, n_per_dose: [15, 20, 25, 50, 100] }
    at_most: 0.05
    resolution: 0.02
    word: minor
    variations:
      - as: Excluding only MLE2 with the exponential curve
        change: { where: { scenario: *curves } }
  - id: power-no-loss
    claim: Up to 25% censoring and n = 25, the bias-corrected strategies lose no power against MLE where MLE controls the type I error rate.
    paper: no loss (0.02)
    strategies: [BCE, BCE2, Firth]
    minus: [MLE]
    where: { <<: *power, censoring: [0.1, 0.25], n_per_dose: *small }
    at_least: -0.02
    resolution: 0.02
    valid_tests: true
    weight: conclusion
    word: no loss
    explanations: [*calibrated]
    variations:
      - as: For Firth alone, which the paper recommends
        change: { strategies: [Firth] }
      - as: Against MLE whatever its type I error rate
        change: { valid_tests: false }

  - id: selection-10
    claim: At 10% censoring, the strategies differ negligibly in selecting the true shape.
    paper: negligible (0.02)
    <<: *all_pairs
    where: { <<: *selection, censoring: 0.1, n_per_dose: *sizes }
    at_most: 0.02
    resolution: 0.02
    weight: conclusion
    word: negligible
    explanations:
      - *same_trials
      - cause: our interpretation of the wording
        as: With 0.05 regarded as negligible
        change: { at_most: 0.05 }
  - id: selection-25
    claim: At 25% censoring and n = 10 to 20, MLE selects the true shape more often than the others, by up to 0.03.
    paper: 0 to 0.03
    strategies: [MLE]
    minus: *corrected
    where: { <<: *selection, censoring: 0.25, n_per_dose: [10, 15, 20] }
    at_least: 0
    at_most: 0.03
    rounding: 0.005
    resolution: 0.02
    explanations: [*same_trials]
  - id: selection-50
    claim: At 50% censoring and n = 15 to 25, MLE selects the true shape more often than the others, by at most 0.02.
    paper: 0 to 0.02
    strategies: [MLE]
    minus: *corrected
    where: { <<: *selection, censoring: 0.5, n_per_dose: [15, 20, 25] }
    at_least: 0
    at_most: 0.02
    rounding: 0.005
    resolution: 0.02
    explanations: [*same_trials]
    variations:
      - as: Excluding MLE2
        change: { minus: [BCE, BCE2, Firth] }

  - id: med-bias-alike
    claim: Up to 25% censoring, the strategies differ negligibly in the relative bias of the MED.
    paper: negligible (0.05)
    <<: *all_pairs
    where: { <<: *bias, censoring: [0.1, 0.25], n_per_dose: *sizes }
    at_most: 0.05
    resolution: 0.05
    weight: conclusion
    word: negligible
    explanations: [*same_trials]
    variations:
      - as: For n ≥ 10
        change: { where: { n_per_dose: *from10 } }
  - id: med-rmse-alike
    claim: Up to 25% censoring, the strategies differ negligibly in the RMSE of the MED.
    paper: negligible (0.05 of the RMSE)
    <<: *all_pairs
    relative: true
    where: { <<: *rmse, censoring: [0.1, 0.25], n_per_dose: *sizes }
    at_most: 0.05
    resolution: 0.05
    weight: conclusion
    word: negligible
    explanations: [*same_trials]
    variations:
      - as: For n ≥ 10
        change: { where: { n_per_dose: *from10 } }
  - id: med-bias-50-best
    claim: At 50% censoring and n = 5 to 15, BCE and Firth have a smaller bias in the MED than MLE and BCE2.
    paper: difference in absolute bias at most 0
    strategies: [BCE, Firth]
    minus: [MLE, BCE2]
    distance_from: 0
    where: { <<: *bias, censoring: 0.5, n_per_dose: [5, 10, 15] }
    at_most: 0
    resolution: 0.05
    explanations: [*same_trials]
  - id: med-bias-50-worst
    claim: At 50% censoring and n = 5 to 15, MLE2 has the largest bias in the MED.
    paper: difference in absolute bias at least 0
    strategies: [MLE2]
    minus: *all
    distance_from: 0
    where: { <<: *bias, censoring: 0.5, n_per_dose: [5, 10, 15] }
    at_least: 0
    resolution: 0.05
    explanations: [*same_trials]
  - id: med-rmse-50-exponential
    claim: For the exponential curve at 50% censoring and n = 5 to 15, BCE and Firth have the lowest RMSE, then MLE and BCE2, then MLE2.
    paper: each successive relative difference at most 0
    order: *tiers
    relative: true
    where: { <<: *rmse, scenario: exponential, censoring: 0.5, n_per_dose: [5, 10, 15] }
    at_most: 0
    resolution: 0.05
    explanations: [*same_trials]
  - id: med-rmse-50-logistic
    claim: For the logistic curve at 50% censoring and n = 5, BCE and Firth have the lowest RMSE, then MLE and BCE2, then MLE2.
    paper: each successive relative difference at most 0
    order: *tiers
    relative: true
    where: { <<: *rmse, scenario: logistic, censoring: 0.5, n_per_dose: 5 }
    at_most: 0
    resolution: 0.05
    explanations: [*same_trials]
  - id: large-samples
    claim: At n = 100, the strategies perform similarly in power and model selection.
    paper: comparable (0.02)
    <<: *all_pairs
    where: { scenario: *curves, measure: [rejection, selection], censoring: *rates, n_per_dose: 100 }
    at_most: 0.02
    resolution: 0.02
    weight: conclusion
    word: comparable
    variations:
      - as: For the relative bias of the MED
        change: { where: { measure: med_relative_bias } }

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
    claim: For the MLE, Cov₂ is closer to the empirical covariance than K⁻¹ is.
    paper: in most cells
    <<: *supplement
    order: [MLE2, MLE]
    where: { measure: [d1, d2, d3] }
  - id: regression-covariance-bce
    claim: For BCE, Cov₂ is closer to the empirical covariance than K⁻¹ is.
    paper: in most cells
    <<: *supplement
    order: [BCE2, BCE]
    where: { measure: [d1, d2, d3] }
  - id: regression-size
    claim: BCE with Cov₂ gives Wald tests whose type I error rate is closer to the nominal level than that of MLE.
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
    weight: conclusion
    word: no loss
    explanations:
      - cause: unequal type I error rates
        as: After calibration
        change: { experiment: equal_size, where: { measure: calibrated_power } }
      - { <<: *other_n, cause: our assumption about the supplement, whole: true }

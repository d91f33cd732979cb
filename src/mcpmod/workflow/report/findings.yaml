# The check behind each sentence of the manuscript that states a finding of ours. The rules are
# written as in claims.yaml. A sentence is shown only if its rule is met, and takes its numbers from
# the minimum and the maximum of the rule's quantities. Every one must lie inside the bounds, and by
# more than its Monte Carlo error unless that is below `resolution`.
words:
  - &all [MLE, MLE2, BCE, BCE2, Firth]
  - &rivals [MLE2, BCE, BCE2]
  - &curves [emax, exponential, logistic, beta]
  - &small [5, 10, 15, 20, 25]
  - &flat { scenario: constant, measure: rejection }
  - &power { scenario: *curves, measure: rejection }
  - &calibrated { scenario: *curves, measure: calibrated_rejection }
  - &hardest { censoring: 0.5, n_per_dose: 5 }
  - &all_pairs { strategies: *all, minus: *all, absolute: true }
  - &firth_minus_mle { strategies: [Firth], minus: [MLE] }

findings:
  - id: always-analysed
    strategies: [MLE, Firth]
    where: { measure: convergence }
    at_least: 0.998
    resolution: 0.001
  - id: lost-when-sparse
    strategies: *rivals
    where: { <<: *hardest, scenario: *curves, measure: convergence }
    at_most: 0.9
  - id: analysed-from-20
    strategies: *all
    where: { n_per_dose: [20, 25, 50, 100], measure: convergence }
    at_least: 0.99
  - id: firth-lost-in-r
    experiment: r_empty_arm
    strategies: [Firth]
    where: { <<: *hardest, scenario: *curves, measure: convergence }
    at_most: 0.95

  - id: mle-liberal
    strategies: [MLE]
    where: { <<: *flat, censoring: 0.1, n_per_dose: 5 }
    at_least: 0.06
  - id: mle-liberal-at-25
    strategies: [MLE]
    where: { <<: *flat, censoring: 0.1, n_per_dose: 25 }
    at_least: 0.05
  - id: firth-near-level
    strategies: [Firth]
    where: { <<: *flat, censoring: 0.1, n_per_dose: *small }
    at_least: 0.04
    at_most: 0.05
    resolution: 0.005
  - id: mle-near-level
    strategies: [MLE]
    where: { <<: *flat, censoring: 0.25, n_per_dose: *small }
    equals: 0.05
    rounding: 0.005
    resolution: 0.005
  - id: corrections-overshoot
    strategies: [MLE2, BCE, BCE2, Firth]
    minus: [MLE]
    distance_from: 0.05
    where: { <<: *flat, censoring: 0.25, n_per_dose: *small }
    at_least: 0
  - id: all-conservative
    strategies: *all
    where: { <<: [*flat, *hardest] }
    at_most: 0.025

  - id: firth-most-powerful-correction
    strategies: [Firth]
    minus: *rivals
    where: *power
    at_least: -0.001 # a tie
    resolution: 0.01
  - id: firth-behind-liberal-mle
    strategies: [MLE]
    minus: [Firth]
    where: { <<: *power, censoring: 0.1, n_per_dose: 5 }
    at_least: 0.02
  - id: firth-near-valid-mle
    <<: *firth_minus_mle
    valid_tests: true
    where: *power
    at_least: -0.02
    resolution: 0.01
  - id: five-too-few
    strategies: *all
    valid_tests: true
    where: { <<: *power, n_per_dose: 5 }
    at_most: 0.8
  - id: shape-seldom-found
    strategies: *all
    where: { scenario: [emax, logistic], n_per_dose: [10, 15, 20, 25], measure: selection }
    at_most: 0.5
  - id: mle2-misses-exponential
    strategies: [MLE]
    minus: [MLE2]
    where: &exponential-15 { scenario: exponential, censoring: 0.5, n_per_dose: 15, measure: selection }
    at_least: 0.1
  - id: mle2-ahead-in-same-trials
    experiment: all_reject
    strategies: [MLE2]
    minus: [MLE]
    where: *exponential-15
    at_least: 0.02

  - id: med-too-low
    strategies: *all
    where: { scenario: exponential, n_per_dose: 5, measure: med_relative_bias }
    at_most: -0.1
  - id: med-too-high
    strategies: [Firth]
    where: { scenario: emax, n_per_dose: [10, 15, 20, 25], measure: med_relative_bias }
    at_least: 0.1
  - id: med-imprecise
    strategies: [Firth]
    where: { scenario: *curves, n_per_dose: 25, measure: med_rmse }
    at_least: 5
  - id: med-strategy-matters
    strategies: [Firth]
    minus: [MLE2]
    where: &exponential-5 { scenario: exponential, censoring: 0.25, n_per_dose: 5, measure: med_relative_bias }
    at_least: 0.1
  - id: med-alike-in-same-trials
    experiment: all_reject
    <<: *all_pairs
    where: *exponential-5
    at_most: 0.05

  - id: calibrated-error-rate
    strategies: *all
    where: { scenario: constant, measure: calibrated_rejection }
    equals: 0.05
    rounding: 0.005
    resolution: 0.005
  - id: permutation-error-rate
    study: permutation
    strategies: [MLE, Firth]
    where: { measure: permutation_rejection }
    equals: 0.05
    rounding: 0.005
    resolution: 0.01
  - id: firth-no-loss-after-calibration
    <<: *firth_minus_mle
    where: *calibrated
    at_least: -0.02
    resolution: 0.02
  - id: firth-gains-after-calibration
    <<: *firth_minus_mle
    where: { <<: [*calibrated, *hardest] }
    at_least: 0
  - id: firth-nominal-power
    strategies: [Firth]
    where: { <<: *hardest, scenario: logistic, measure: rejection }
    at_most: 0.35
  - id: firth-calibrated-power
    strategies: [Firth]
    where: { <<: *hardest, scenario: logistic, measure: calibrated_rejection }
    at_least: 0.45

  - id: regression-mle-liberal
    table: regression
    strategies: [MLE]
    where: { measure: size }
    at_least: 0.05
    resolution: 0.015
  - id: regression-bce2-error-rate
    table: regression
    strategies: [BCE2]
    where: { measure: size }
    at_least: 0
    resolution: 0.02
  - id: regression-analysed
    table: regression
    strategies: [MLE, BCE, Firth]
    where: { measure: convergence }
    at_least: 0.99
    resolution: 0.005
  - id: regression-calibrated
    table: regression
    strategies: [BCE2]
    minus: [MLE]
    experiment: equal_size
    where: { measure: calibrated_power }
    at_least: -0.02
    resolution: 0.08

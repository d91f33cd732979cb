# The check behind each sentence of the manuscript that states a finding of ours. The rules are
# written as in claims.yaml. A sentence is shown only if its rule is met, and takes its numbers from
# the minimum and the maximum of the rule's quantities. Every one must lie inside the bounds, and by
# more than its Monte Carlo error unless that is below `resolution`.
words:
  - &all [MLE, MLE2, BCE, BCE2, Firth]
  - &corrected [MLE2, BCE, BCE2, Firth]
  - &rivals [MLE2, BCE, BCE2]
  - &curves [emax, exponential, logistic, beta]
  - &small [5, 10, 15, 20, 25]
  - &flat { scenario: constant, measure: rejection }
  - &power { scenario: *curves, measure: rejection }
  - &calibrated { scenario: *curves, measure: calibrated_rejection }
  - &hardest { censoring: 0.5, n_per_dose: 5 }
  - &all_pairs { strategies: *all, minus: *all, absolute: true }
  - &with_mle attribution sigma_estimator=mle
  - &with_jackknife attribution sigma_estimator=jackknife
  - &light { <<: *flat, censoring: 0.1, n_per_dose: 5 }
  - &uncensored { <<: *flat, censoring: 0, n_per_dose: 5 }
  - &estimated { sigma_method: jackknife, measure: size }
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
    strategies: *corrected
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
  - id: mle-borderline
    strategies: [MLE]
    where: { <<: *flat, censoring: 0.25, n_per_dose: 5 }
    at_least: 0.05
    at_most: 0.055
    resolution: 0.005
  - id: firth-behind-borderline-mle
    strategies: [MLE]
    minus: [Firth]
    where: { <<: *power, censoring: 0.25, n_per_dose: 5 }
    at_least: 0
  - id: mle2-loses-power
    strategies: [MLE]
    minus: [MLE2]
    valid_tests: true
    where: { scenario: exponential, censoring: 0.5, n_per_dose: 15, measure: rejection }
    at_least: 0.1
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

  - { id: unaided, study: *with_mle, strategies: [MLE1], where: *light, at_least: 0.08 }
  - { id: corrections-alone, study: *with_mle, strategies: *corrected, where: *light, at_least: 0.06 }
  - { id: jackknife-alone, study: *with_jackknife, strategies: [MLE1], where: *light, at_most: 0.06 }
  - id: jackknife-and-corrections
    study: *with_jackknife
    strategies: *corrected
    where: *light
    at_most: 0.05
    resolution: 0.005
  - id: bias-correction-idle
    study: *with_jackknife
    strategies: [BCE, Firth]
    minus: [MLE1]
    absolute: true
    where: { <<: *uncensored, n_per_dose: [5, 10, 25] }
    at_most: 0.002
    resolution: 0.01
  - id: firth-liberal-uncensored
    study: *with_jackknife
    strategies: [Firth]
    where: *uncensored
    at_least: 0.06
  - id: second-order-uncensored
    study: *with_jackknife
    strategies: [MLE2, BCE2]
    where: *uncensored
    at_most: 0.06
    resolution: 0.005
  - id: known-sigma-uncensored
    study: attribution sigma_estimator=known
    strategies: [MLE2, BCE2]
    where: *uncensored
    at_most: 0.05
  - id: nothing-to-correct
    study: *with_mle
    strategies: [MLE, MLE1, MLE2, BCE, BCE2, Firth]
    where: { <<: *flat, censoring: 0.5, n_per_dose: [5, 10, 25] }
    at_most: 0.05
    resolution: 0.005
  - id: mle1-lost-when-sparse
    study: *with_jackknife
    strategies: [MLE1]
    where: { <<: *hardest, scenario: [emax, exponential], measure: convergence }
    at_most: 0.9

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
    where: { sigma_method: [known, jackknife], measure: convergence }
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
  - { id: regression-jackknife-mle, table: regression, strategies: [MLE], where: *estimated, at_least: 0.05 }
  - id: regression-jackknife-bce2
    table: regression
    strategies: [BCE2]
    where: *estimated
    at_least: 0.05
    resolution: 0.015
  - id: regression-jackknife-helps
    table: regression
    strategies: [BCE2]
    minus: [MLE]
    where: *estimated
    at_most: 0
    resolution: 0.02
  - id: regression-jackknife-largest
    table: regression
    strategies: [BCE2]
    where: { <<: *estimated, p: 7, q: 6, n: 20 }
    at_least: 0.06
  - id: regression-jackknife-few-coefficients
    table: regression
    strategies: [BCE2]
    where: { <<: *estimated, p: 3, q: 1 }
    at_most: 0.1
  - id: regression-jackknife-rmse
    table: regression
    strategies: [BCE, Firth]
    minus: [MLE]
    relative: true
    where: { sigma_method: jackknife, measure: rmse }
    at_most: 0
    resolution: 0.2

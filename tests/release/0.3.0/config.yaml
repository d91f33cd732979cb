# Every setting of every study. docs/config.md describes each key, and docs/scenarios.md shows
# how to add a study of your own. A change resimulates only the cells that it affects.

seed: 2303

# A number here, or `--config replicates=N`, overrides the replicates of every study.
replicates: null

# A cell with more replicates than this is split over several jobs. Its result stays the same.
chunk_size: 1_000_000

studies:
  # The main study of the paper: Figures 1 to 4 and Table 1.
  paper:
    replicates: 100_000
    doses: [0, 5, 25, 50, 100] # the lowest is the control
    n_per_dose: [5, 10, 15, 20, 25, 50, 100]
    allocation: [1, 1, 1, 1, 1] # an arm has n_per_dose times this many subjects
    # A number is the proportion censored: follow-up ends at that quantile of the trial's pooled times.
    # Other rules: {time: 8}, {event_share: 0.6}, {time: 8, events: 20}, {dropout: 0.2, time: 12}.
    censoring: [0.10, 0.25, 0.50]
    distribution: weibull # or lognormal, loglogistic or gompertz; these strategies assume Weibull
    sigma: 0.5 # the Weibull shape is 1/sigma
    control_median: 4
    direction: increasing # dose lengthens survival; or decreasing
    # Name the scale: hazard_ratio, time_ratio or log_time.
    max_effect: { hazard_ratio: 4 }
    delta: { hazard_ratio: 2 } # the effect that the minimum effective dose (MED) must reach
    alpha: 0.05 # one-sided
    strategies: [MLE, MLE2, BCE, BCE2, Firth]
    sigma_estimator: jackknife # for the corrections; or mle, or known
    selection: aic # or max_t, or average
    calibrate: true # also give rejection rates at critical values from separate null trials
    target_power: 0.8 # for the table of sample sizes
    candidates:
      - shape: linear
      - shape: emax
        statements: [50% of the effect at dose 50]
      - shape: exponential
        statements: [10% of the effect at dose 50]
      - shape: logistic
        statements: [10% of the effect at dose 25, 80% of the effect at dose 50]
      - shape: beta
        scale: 120
        statements: [30% of the effect at dose 5, peak at dose 50]
    # The true curves: a candidate's, or any other, such as {shape: emax, ed50: 10}.
    scenarios:
      constant: { shape: constant }
      emax: { candidate: emax }
      exponential: { candidate: exponential }
      logistic: { candidate: logistic }
      beta: { candidate: beta }

  # The effect as the paper's Table 1 prints it, which reads 4 and 2 as time ratios.
  table1:
    based_on: paper
    replicates: 10_000
    max_effect: { time_ratio: 4 }
    delta: { time_ratio: 2 }

  # Not in the paper: the type I error rate of the permutation test, also under a wrong model.
  permutation:
    based_on: paper
    replicates: 10_000
    permutations: 99 # the type I error rate is alpha if alpha * (permutations + 1) is whole
    n_per_dose: [5, 10]
    censoring: [0.50, { time: 6 }]
    strategies: [MLE, Firth]
    scenarios:
      constant: { shape: constant }
      lognormal: { shape: constant, distribution: lognormal }

# The study of the paper's supplement: Figures S1 to S6 and Tables S1 to S3.
regression:
  replicates: 10_000
  beta: [-2, 1.5, -1, 2.5, -1.3, 1.8, -0.5] # a model takes the first p, and has no intercept
  p: [3, 5, 7]
  sigma: [0.5, 1, 3]
  censoring: [0.10, 0.25, 0.50]
  psi: [0, 0.05, 0.10, 0.25, 0.50, 1, 2] # the effects of the power table; 0 is our addition
  # The paper does not state what follows. These are our assumptions.
  n: [20, 30, 40]
  covariates: redrawn # in every replicate; or fixed, one draw for each n and p
  censoring_rule: pooled # the quantile of each sample; or fixed, the quantile of the population
  sigma_methods: [known, jackknife] # the figures and the audit use the first
  alpha: 0.05
  q: [1, p-1] # how many leading coefficients the Wald tests are about
  size_null: true_values # test them at their values in beta; or zero, to set them to 0 first
  power_n: [20]
  power_sigma_methods: [known]
  covariance_average: mean # of the estimated covariances; or median_of_means, over 20 batches
  # The audit repeats the study at these sample sizes, with the middle sigma and censoring.
  # An empty list skips that.
  other_n: [50, 100]

# The target `validation`, outside the default run, analyses these trials one by one with the code
# of `mcpmod analyze`. docs/validation.md describes the keys and the results.
validation:
  # The paper's design, with its candidates.
  paper:
    replicates: 1_000
    doses: [0, 5, 25, 50, 100]
    n_per_dose: [5, 10, 25]
    censoring: [0.10, 0.50]
    sigma: 0.5
    control_median: 4
    max_effect: { hazard_ratio: 4 }
    delta: { hazard_ratio: 2 }
    candidates:
      - shape: linear
      - { shape: emax, statements: [50% of the effect at dose 50] }
      - { shape: exponential, statements: [10% of the effect at dose 50] }
      - { shape: logistic, statements: [10% of the effect at dose 25, 80% of the effect at dose 50] }
      - { shape: beta, scale: 120, statements: [30% of the effect at dose 5, peak at dose 50] }
    scenarios:
      flat: { shape: constant }
      emax: { candidate: emax }
      exponential: { candidate: exponential }
      logistic: { candidate: logistic }
      beta: { candidate: beta }
  # Its hardest cell, with enough permutations to cost no power.
  power:
    based_on: paper
    replicates: 4_000
    permutations: 999
    n_per_dose: [5]
    censoring: [0.50]
    scenarios: { logistic: { candidate: logistic } }

  # The others take the default candidates. Here the control's scale is 1, and the arms are not
  # followed alike: the highest dose or the control ends early, or the dropout rate is
  # 0.02 + dose/100.
  follow_up:
    replicates: 2_000
    doses: [0, 25, 50, 100]
    n_per_dose: [6, 20]
    censoring:
      - { time: [1.5, 1.5, 1.5, 0.5] }
      - { time: [0.7, 1.5, 1.5, 1.5] }
      - { time: 1.5, dropout: [0.0165, 0.201, 0.351, 0.572] }
    sigma: 0.5
    control_median: 0.8326
    max_effect: { hazard_ratio: 4 }
    delta: { hazard_ratio: 2 }
    scenarios:
      flat: { shape: constant }
      flat log-normal: { shape: constant, distribution: lognormal }
      flat log-logistic: { shape: constant, distribution: loglogistic }
  follow_up_harm: { based_on: follow_up, direction: decreasing }
  follow_up_effect:
    based_on: follow_up
    replicates: 1_000
    scenarios: { emax: { candidate: emax } }
  staggered_entry:
    based_on: follow_up
    replicates: 2_000
    n_per_dose: [10]
    censoring: [{ accrual: 1, time: 1.8 }]
    scenarios: &flat_and_emax { flat: { shape: constant }, emax: { candidate: emax } }
  common_end:
    based_on: follow_up
    replicates: 2_000
    direction: decreasing
    n_per_dose: [5, 50]
    censoring: [{ time: 1.2 }]

  large_effects:
    based_on: follow_up
    replicates: 1_000
    n_per_dose: [5, 10, 50]
    censoring: [0.25]
    scenarios:
      ratio 16: { candidate: emax, max_effect: { hazard_ratio: 16 } }
      ratio 100: { candidate: linear, max_effect: { hazard_ratio: 100 } }
  large_harm: { based_on: large_effects, direction: decreasing, censoring: [{ time: 1.2 }] }
  plain_mle: # not the default: its confidence intervals are those of R's survreg
    based_on: large_effects
    n_per_dose: [5, 35]
    strategies: [MLE]
    scenarios: { emax: { candidate: emax } }
  log_doses:
    based_on: follow_up
    replicates: 1_000
    doses: [0, 0.01, 0.1, 1, 10, 100, 1000]
    n_per_dose: [5, 15]
    censoring: [0.25]
    scenarios:
      flat: { shape: constant }
      ed50 0.1: { shape: emax, ed50: 0.1 }
      ed50 30: { shape: emax, ed50: 30 }
  narrow_doses:
    based_on: follow_up
    replicates: 1_000
    doses: [26, 29, 32, 35, 38]
    n_per_dose: [10]
    censoring: [0.25]
    scenarios: { flat: { shape: constant }, sigmoid: { candidate: sigmoid_emax } }

  # When the Weibull model is wrong. Tumour models have tight survival times, and now and then an
  # animal that outlives the study.
  tight:
    replicates: 2_000
    permutations: 999
    doses: [0, 10, 30, 100]
    n_per_dose: [8]
    censoring: [{ time: 90 }]
    sigma: 0.15
    control_median: 24
    max_effect: { time_ratio: 1.4 }
    delta: { time_ratio: 1.2 }
    scenarios: { flat: { shape: constant }, emax: { shape: emax, ed50: 20 } }
  survivors: { based_on: tight, survivors: 0.05 }
  one_survivor: { based_on: tight, control_survivors: 1, scenarios: { emax: { shape: emax, ed50: 20 } } }
  other_times:
    based_on: tight
    replicates: 4_000
    sigma: 0.3
    max_effect: { time_ratio: 1.5 } # for a power near 0.8 under Weibull times
    scenarios:
      weibull: { shape: emax, ed50: 20 }
      log-logistic: { shape: emax, ed50: 20, distribution: loglogistic }
      log-normal: { shape: emax, ed50: 20, distribution: lognormal }
  lag: { based_on: tight, sigma: 1, lag: 15 }
  cured: # 30% of the highest dose
    based_on: tight
    replicates: 1_000
    permutations: 199
    sigma: 0.3
    n_per_dose: [10, 30]
    scenarios: { emax: { shape: emax, ed50: 20, survivors_by_arm: [0, 0, 0, 0.3] } }

  # The MED under smooth, steep and threshold curves.
  curves:
    based_on: tight
    replicates: 1_000
    permutations: 199
    n_per_dose: [10, 30]
    censoring: [{ time: 60 }]
    sigma: 0.3
    max_effect: { hazard_ratio: 8 }
    delta: { hazard_ratio: 2 }
    scenarios:
      linear: { shape: linear }
      emax: { shape: emax, ed50: 20 }
      steep: { shape: sigmoid_emax, ed50: 25, hill: 6, max_effect: { hazard_ratio: 16 } }
  threshold: # no effect up to dose 30, which also tests the comparisons with the control
    based_on: curves
    direction: decreasing
    comparisons: true
    max_effect: { hazard_ratio: 16 }
    scenarios:
      flat: { shape: constant }
      threshold: { shape: linear_interpolation, values: [0, 0, 1] }

  # Trials as they are run. Each effect is as large as sigma, or larger.
  covariates:
    <<: &as_run
      based_on: follow_up
      replicates: 1_000
      n_per_dose: [5, 10, 25]
      censoring: [{ time: 2.5 }, { time: [2.5, 2.5, 2.5, 1.2] }]
      scenarios: *flat_and_emax
    covariate_effect: 0.5
  litters: { <<: *as_run, litter_sd: 0.6 }
  sparse_litters: # of three, and many of them without a death
    <<: *as_run
    doses: [0, 50, 100]
    n_per_dose: [30]
    censoring: [0.40]
    litter_sd: 1
  cages:
    <<: *as_run
    n_per_dose: [12, 25] # 12 makes cages of 5, 5 and 2
    cage_size: 5
    cage_correlation: 0.4
  uneven_cages: # that differ greatly, with one arm ended before most of its deaths
    based_on: cages
    n_per_dose: [12]
    censoring: [{ time: [2.5, 2.5, 2.5, 0.7] }]
    cage_correlation: 0.7
  inspections:
    <<: *as_run
    censoring: [{ time: 2 }, { time: [2, 2, 2, 1.2] }]
    inspect_every: 0.4
    strategies: [MLE]
  combined:
    based_on: inspections
    n_per_dose: [15]
    covariate_effect: 0.5
    cage_size: 5
    cage_correlation: 0.4

# The target `robustness`: the paper's strategies and their comparators, when the paper's model is
# wrong. These are studies like those above, but they stay out of the default run.
robustness:
  distributions:
    replicates: 20_000
    doses: [0, 5, 25, 50, 100]
    n_per_dose: [5, 10, 25]
    censoring: [{ time: 8 }] # under Weibull times, 6% censored without an effect and 25% with
    distribution: [weibull, gompertz, lognormal, loglogistic]
    sigma: 0.5
    control_median: 4
    max_effect: { time_ratio: 2 } # under Weibull times, the paper's hazard ratio of 4
    delta: { time_ratio: 1.414 }
    strategies: [MLE, MLE2, BCE, BCE2, Firth, LogLogistic, LogNormal, Cox, LogRankTrend, Dunnett]
    candidates:
      - shape: linear
      - { shape: emax, statements: [50% of the effect at dose 50] }
      - { shape: exponential, statements: [10% of the effect at dose 50] }
      - { shape: logistic, statements: [10% of the effect at dose 25, 80% of the effect at dose 50] }
      - { shape: beta, scale: 120, statements: [30% of the effect at dose 5, peak at dose 50] }
    scenarios: { flat: { shape: constant }, emax: { candidate: emax } }
  lagged: { based_on: distributions, distribution: weibull, lag: 2 }
  long_term: { based_on: distributions, distribution: weibull, survivors: [0.1] }
  long_follow_up: { based_on: long_term, censoring: [{ time: 16 }], survivors: [0, 0.1] }
  sigma_rising:
    based_on: distributions
    distribution: weibull
    scenarios:
      flat: { shape: constant, sigma_by_arm: &rising [0.3, 0.4, 0.5, 0.6, 0.7] }
      emax: { candidate: emax, sigma_by_arm: *rising }
  sigma_falling:
    based_on: sigma_rising
    scenarios:
      flat: { shape: constant, sigma_by_arm: &falling [0.7, 0.6, 0.5, 0.4, 0.3] }
      emax: { candidate: emax, sigma_by_arm: *falling }
  other_curves:
    based_on: sigma_rising
    scenarios:
      flat: { shape: constant }
      threshold: { shape: linear_interpolation, values: [0, 0, 0, 1] }
      early peak: { shape: linear_interpolation, values: [1, 1, 0.5, 0.25] }

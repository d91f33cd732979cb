# The target `validation`, outside the default run, analyses these trials one by one with the code
# of `mcpmod analyze`. docs/validation.md has the results.
#
# Add studies of your own under `validation:` in any config, where `based_on` names one of these.
# They take the keys of a study (docs/config.md), but for calibrate, target_power, sweeps and
# comparators. Candidates and bounds default to those of a real trial. They also take:
#
#   replicates, permutations, draws   by default 2,000 trials, with 199 and 400 (bootstrap) each
#   strategies                        by default Firth
#   test, model                       as in a design (docs/analyze.md)
#   comparisons                       true also compares each dose with the control
#   at, true_median_dose              a time, and the LD50 or ED50 that all scenarios have there
#   control_survivors                 exactly so many controls never have the event
#   covariate_effect                  on log time, of a standard normal covariate and a binary one
#   strata, cage_size, cage_correlation, litter_sd
#                                     as in a plan (docs/plan.md)
#   inspect_every                     likewise; it needs `strategies: [MLE]`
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
  # Toxicity: 4% of the controls die, and the dose adds a hazard of (dose/6)^2.5, dose/20, (dose/9)^4,
  # log(1 + (dose/6)^3) or (dose - 3)/4. The values are the log hazard ratios at the doses.
  rare_deaths:
    based_on: follow_up
    replicates: 1_000
    direction: decreasing
    doses: [0, 1, 2.2, 4.6, 10, 22]
    n_per_dose: [10, 20, 40, 100]
    censoring: [{ time: 1 }]
    control_median: 4.163
    scenarios:
      power 2.5: &toxicity { shape: linear_interpolation, values: [0.2496, 1.11, 2.629, 4.507, 6.469], max_effect: { hazard_ratio: 644.6 } }
      power 1: { shape: linear_interpolation, values: [0.8109, 1.322, 1.91, 2.603, 3.35], max_effect: { hazard_ratio: 28.5 } }
      power 4: { shape: linear_interpolation, values: [0.003803, 0.0855, 0.9955, 3.666, 6.795], max_effect: { hazard_ratio: 893.6 } }
      logistic: { shape: linear_interpolation, values: [0.1093, 0.7898, 2.332, 3.789, 4.595], max_effect: { hazard_ratio: 98.95 } }
      threshold: { shape: linear_interpolation, values: [0.0, 0.0, 2.398, 3.801, 4.785], max_effect: { hazard_ratio: 119.8 } }
  rare_deaths_inspected: # in tanks, and with 2% or 9% of the controls dying
    based_on: rare_deaths
    n_per_dose: [30]
    censoring: [{ time: 0.75 }, { time: 1.5 }]
    inspect_every: 0.25
    strategies: [MLE]
    cage_size: 10
    cage_correlation: 0.1
    scenarios: { power 2.5: *toxicity }

  # Each dose against the control, when some doses are active, all are, or one is toxic.
  comparisons:
    <<: &compared
      based_on: follow_up
      replicates: 1_000
      comparisons: true
      permutations: 599 # a multiple of 60, less one, so that Holm's method loses no power to rounding
      n_per_dose: [8]
      censoring: [{ time: 2.5 }]
      max_effect: { hazard_ratio: 8 }
      scenarios:
        highest: { shape: linear_interpolation, values: [0, 0, 1] }
        all: { shape: linear_interpolation, values: [1, 1, 1] }
        all but lowest: { shape: linear_interpolation, values: [0, 1, 1] }
    n_per_dose: [5, 10]
  comparisons_follow_up: { <<: *compared, censoring: [{ time: [2.5, 1.2, 2.5, 2.5] }] }
  comparisons_litters: { <<: *compared, litter_sd: 0.6 }
  comparisons_cages: # three or four to a dose
    <<: *compared
    n_per_dose: [12, 16]
    cage_size: 4
    cage_correlation: 0.3
    max_effect: { hazard_ratio: 16 }
  comparisons_many: # enough doses for the step-down shortcut
    <<: *compared
    doses: [0, 1, 2, 4, 8, 16, 32]
    n_per_dose: [6]
    scenarios:
      flat: { shape: constant }
      highest two: { shape: linear_interpolation, values: [0, 0, 0, 0, 1, 1] }
      all: { shape: linear_interpolation, values: [1, 1, 1, 1, 1, 1] }
  toxic_dose: # time ratios of 1.3, 1.5 and 0.85
    <<: *compared
    sigma: 0.15
    max_effect: { time_ratio: 1.5 }
    scenarios: { toxic: { shape: linear_interpolation, values: [0.647, 1, -0.401] } }
  no_model: # so few subjects and inspections that many trials get only the rank test
    <<: *compared
    replicates: 2_000
    doses: [0, 50, 100]
    n_per_dose: [4]
    censoring: [{ time: 1.6 }]
    inspect_every: 0.8
    strategies: [MLE]
    scenarios: { flat: { shape: constant } }

  # Lethality studies with an LD50 of 4.6. Of the subjects that would otherwise live, the dose kills
  # x²/(1 + x²), x⁸/(1 + x⁸), 1 - 0.5^x² or 1 - 0.5^x, with x = dose/4.6.
  lethal_dose: # 10% of the controls die
    based_on: rare_deaths
    doses: [0, 1, 2, 4, 8, 16]
    n_per_dose: [5, 10, 40]
    at: 1
    true_median_dose: 4.6
    control_median: 2.565
    scenarios:
      logistic: &lethal { shape: linear_interpolation, values: [0.3634, 0.972, 1.848, 2.654, 3.235], max_effect: { hazard_ratio: 25.42 } }
      steep: { shape: linear_interpolation, values: [0, 0.01204, 1.304, 3.764, 4.561], max_effect: { hazard_ratio: 95.65 } }
      weibull: { shape: linear_interpolation, values: [0.2707, 0.8081, 1.788, 3.04, 4.389], max_effect: { hazard_ratio: 80.59 } }
      one hit: { shape: linear_interpolation, values: [0.888, 1.351, 1.905, 2.521, 3.173], max_effect: { hazard_ratio: 23.88 } }
  lethal_dose_clean: # 0.1% of them do
    based_on: lethal_dose
    n_per_dose: [5, 40]
    control_median: 26.32
    scenarios:
      logistic: { shape: linear_interpolation, values: [3.853, 5.159, 6.335, 7.239, 7.853], max_effect: { hazard_ratio: 2572 } }
      steep: { shape: linear_interpolation, values: [0.004973, 0.8222, 5.648, 8.398, 9.207], max_effect: { hazard_ratio: 9968 } }
      weibull: { shape: linear_interpolation, values: [3.519, 4.883, 6.263, 7.648, 9.034], max_effect: { hazard_ratio: 8383 } }
      one hit: { shape: linear_interpolation, values: [5.021, 5.711, 6.403, 7.095, 7.788], max_effect: { hazard_ratio: 2411 } }
  lethal_dose_dropout:
    based_on: lethal_dose
    n_per_dose: [10]
    censoring: [{ time: 1, dropout: 0.6 }]
    scenarios: { logistic: *lethal }
  lethal_dose_tanks:
    based_on: lethal_dose
    n_per_dose: [10, 20]
    cage_size: 5
    cage_correlation: 0.4
    scenarios: { logistic: *lethal }
  challenge: # the same curves for protection; 5% of the controls survive, and the others die early
    based_on: lethal_dose
    direction: increasing
    n_per_dose: [10]
    control_median: 0.25
    sigma: 0.2
    scenarios:
      logistic: { shape: constant, survivors_by_arm: [0.05, 0.0929, 0.201, 0.459, 0.764, 0.9275] }
      one hit: { shape: constant, survivors_by_arm: [0.05, 0.1829, 0.2972, 0.4801, 0.7154, 0.9148] }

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
  both_sexes: # inspected twice a week, for eight weeks
    based_on: follow_up
    replicates: 1_000
    comparisons: true
    n_per_dose: [6, 12]
    strata: { sex: [F, M] }
    censoring: [{ time: 56 }]
    inspect_every: [3, 4]
    strategies: [MLE]
    sigma: 0.3
    control_median: 24
    scenarios: *flat_and_emax
  both_sexes_cages: # one or two cages of each sex to a dose
    based_on: both_sexes
    n_per_dose: [8, 16]
    cage_size: 4
    cage_correlation: 0.3

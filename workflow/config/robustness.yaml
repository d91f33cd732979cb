# The target `robustness`: the paper's strategies and their comparators, when the paper's model is
# wrong. These are studies like those of config.yaml, but they stay out of the default run.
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

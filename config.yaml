# The simulation studies of the paper. docs/config.md describes each key, and docs/scenarios.md
# shows how to add a study of your own. A change resimulates only the cells that it affects.

seed: 2303

# A number here, or `--config replicates=N`, overrides the replicates of every study.
replicates: null

# A cell with more replicates than this is split over several jobs. Its result stays the same.
chunk_size: 1_000_000

studies:
  # The main study of the paper: Figures 1 to 4 and Table 1.
  paper: &paper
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

  # Not in the paper: what controls the type I error rate. Each strategy is run with each estimator
  # of sigma, on the first trials of the paper's cells. MLE1 is the MLE with the expected information.
  attribution:
    <<: *paper # as written above, so that an override of `paper` leaves this study alone
    replicates: 40_000
    n_per_dose: [5, 10, 25]
    censoring: [0, 0.10, 0.25, 0.50]
    strategies: [MLE, MLE1, MLE2, BCE, BCE2, Firth]
    sigma_estimator: [mle, jackknife, known]
    scenarios:
      constant: { shape: constant }
      emax: { candidate: emax }
      exponential: { candidate: exponential }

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

# Our further studies, which the default run leaves out. Each has a target of its name.
include: [workflow/config/validation.yaml, workflow/config/robustness.yaml]

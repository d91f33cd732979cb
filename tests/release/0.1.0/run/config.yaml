# Every key that release 0.1.0 knows, at a small size.
seed: 7
replicates: null
chunk_size: 10_000
studies:
  paper:
    replicates: 300
    doses: [0, 5, 25, 50, 100]
    n_per_dose: [5]
    allocation: [1, 1, 1, 1, 1]
    censoring: [0.25]
    distribution: weibull
    sigma: 0.5
    control_median: 4
    direction: increasing
    max_effect: { hazard_ratio: 4 }
    delta: { hazard_ratio: 2 }
    alpha: 0.05
    strategies: [MLE, MLE2, BCE, BCE2, Firth]
    sigma_estimator: jackknife
    selection: aic
    calibrate: true
    target_power: 0.8
    candidates:
      - shape: linear
      - { shape: emax, statements: [50% of the effect at dose 50] }
      - { shape: beta, scale: 120, statements: [30% of the effect at dose 5, peak at dose 50] }
    scenarios:
      constant: { shape: constant }
      emax: { candidate: emax }
  other:
    based_on: paper
    replicates: 200
    doses: [0, 1, 3, 10]
    n_per_dose: [6]
    allocation: [2, 1, 1, 1]
    censoring:
      - { quantile: 0.1 }
      - { time: 5 }
      - { events: 20 }
      - { event_share: 0.7, time: 6 }
      - { dropout: 0.2, time: 8 }
    direction: decreasing
    max_effect: { time_ratio: 0.5 }
    delta: { log_time: 0.3 }
    strategies: [MLE, Firth]
    sigma_estimator: mle
    selection: average
    calibrate: false
    permutations: 19
    candidates:
      - { shape: linear_log, offset: 0.5 }
      - { shape: emax, name: early, ed50: 1, bounds: { ed50: [0.1, 10] } }
    scenarios:
      own: { shape: sigmoid_emax, ed50: 2, hill: 3, max_effect: { log_time: 1 }, distribution: lognormal }
regression:
  replicates: 200
  beta: [-2, 1.5, -1]
  p: [3]
  sigma: [1]
  censoring: [0.25]
  psi: [0.5]
  n: [20]
  covariates: fixed
  censoring_rule: fixed
  sigma_methods: [known]
  alpha: 0.05
  q: [p-1]
  size_null: zero
  power_n: [20]
  power_sigma_methods: [jackknife]
  covariance_average: median_of_means

# For compare.py: a few cells of every kind, with every censoring rule and every feature of a trial.
seed: 29
custom_strategies: { RMST: restricted_mean.py:fit }
studies:
  paper: &paper
    replicates: 12_000 # more than one segment
    doses: [0, 5, 25, 50, 100]
    n_per_dose: [5, 15]
    censoring: [0.1, 0.5]
    sigma: 0.5
    control_median: 4
    max_effect: { hazard_ratio: 4 }
    delta: { hazard_ratio: 2 }
    candidates:
      - { shape: linear }
      - { shape: emax, statements: [50% of the effect at dose 50] }
      - { shape: exponential, statements: [10% of the effect at dose 50] }
      - { shape: logistic, statements: [10% of the effect at dose 25, 80% of the effect at dose 50] }
      - { shape: beta, scale: 120, statements: [30% of the effect at dose 5, peak at dose 50] }
    scenarios: &two { constant: { shape: constant }, emax: { candidate: emax } }
  permutation: { based_on: paper, replicates: 200, n_per_dose: [5], permutations: 39 }
  rules:
    based_on: paper
    replicates: 300
    n_per_dose: [6]
    allocation: [2, 1, 1, 1, 1.5]
    direction: decreasing
    selection: average
    sigma_estimator: mle
    calibrate: false
    censoring:
      - 0
      - { events: 20 }
      - { time: 4, event_share: 0.6 }
      - { dropout: 0.2 }
      - { time: 6, accrual: 2 }
      - { time: [6, 6, 6, 4, 3] }
      - { time: 8, dropout: [0, 0.1, 0.1, 0.2, 0.3] }
    scenarios: { emax: { candidate: emax } }
  swept:
    based_on: paper
    replicates: 200
    n_per_dose: [8]
    censoring: [{ time: 9 }]
    sigma: [0.3, 0.5]
    sigma_estimator: known
    selection: max_t
    strategies: [Firth, RMST]
regression:
  replicates: 400
  beta: [-2, 1.5, -1, 2.5, -1.3]
  p: [3, 5]
  sigma: [1]
  censoring: [0.25]
  psi: [0, 0.5]
  n: [20]
  q: [1, p-1]
  sigma_methods: [known, jackknife]
  other_n: [30]
validation:
  plain:
    replicates: 30
    permutations: 39
    draws: 100
    comparisons: true
    doses: [0, 10, 30, 100]
    n_per_dose: [6]
    censoring: [0.5, { time: [2, 2, 2, 1] }, { time: 2, dropout: 0.2 }, { time: 2, accrual: 1 }]
    strategies: [MLE, Firth]
    sigma: 0.5
    control_median: 1
    max_effect: { hazard_ratio: 16 }
    delta: { hazard_ratio: 2 }
    scenarios: *two
  as_run: { based_on: plain, strategies: [Firth], censoring: [{ time: 2 }], control_survivors: 1 }
  litters: { based_on: as_run, litter_sd: 0.4, covariate_effect: 0.3 }
  cages: { based_on: as_run, cage_size: 2, cage_correlation: 0.3, distribution: lognormal }
  inspections: { based_on: as_run, inspect_every: 0.4, strategies: [MLE] }
robustness:
  wrong:
    <<: *paper
    replicates: 300
    n_per_dose: [5]
    censoring: [{ time: 8 }]
    distribution: [gompertz, loglogistic]
    strategies: [Firth, LogLogistic, LogNormal, Cox, LogRankTrend, Dunnett]
    scenarios:
      flat: { shape: constant, sigma_by_arm: [0.3, 0.4, 0.5, 0.6, 0.7] }
      emax: { candidate: emax, lag: 1, survivors: 0.1 }

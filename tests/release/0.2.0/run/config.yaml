# The keys that are new in release 0.2.0, at a small size.
seed: 11
studies:
  paper:
    replicates: 300
    doses: [0, 5, 25, 50, 100]
    n_per_dose: [5]
    censoring: [0.25]
    sigma: 0.5
    control_median: 4
    max_effect: { hazard_ratio: 4 }
    delta: { hazard_ratio: 2 }
    candidates: [{ shape: linear }, { shape: emax, statements: [50% of the effect at dose 50] }]
    scenarios:
      constant: { shape: constant }
      emax: { candidate: emax }
  other:
    based_on: paper
    replicates: 100
    doses: [20, 21, 23, 30]
    n_per_dose: [4]
    censoring:
      - 0.25
      - { accrual: 2, time: 8 }
      - { time: [8, 8, 8, 4] }
      - { dropout: [0, 0.1, 0.2, 0.3], time: 9 }
      - { accrual: 2, time: 8, dropout: 0.1 }
    strategies: [Firth]
    calibrate: false
    candidates: [{ shape: emax, ed50: 2, origin: 20 }]
    scenarios:
      weibull: { candidate: emax }
      lognormal: { candidate: emax, distribution: lognormal }
      loglogistic: { shape: constant, distribution: loglogistic }
regression:
  replicates: 200
  beta: [-2, 1.5, -1]
  p: [3]
  sigma: [1]
  censoring: [0.25]
  psi: [0, 0.5]
  n: [20]
  other_n: [30]
validation:
  plain:
    replicates: 40
    permutations: 39
    draws: 100
    doses: [0, 10, 30, 100]
    n_per_dose: [8]
    censoring: [{ time: 2 }]
    sigma: 0.5
    control_median: 1
    max_effect: { hazard_ratio: 8 }
    delta: { hazard_ratio: 2 }
    scenarios: { flat: { shape: constant }, emax: { candidate: emax } }
  litters: { based_on: plain, litter_sd: 0.3 }
  cages:
    based_on: plain
    covariate_effect: 0.3
    cage_size: 2
    cage_correlation: 0.3
    inspect_every: 0.25
    strategies: [MLE]

# The keys that are new in release 0.3.0, at a small size.
seed: 12
custom_strategies:
  Mine: mine.py:fit
studies:
  paper:
    replicates: 200
    doses: [0, 10, 30, 100]
    n_per_dose: [6]
    censoring: [{ time: 9 }]
    sigma: 0.5
    control_median: 4
    max_effect: { hazard_ratio: 4 }
    delta: { hazard_ratio: 2 }
    calibrate: false
    candidates: [{ shape: linear }, { shape: emax, ed50: 20 }]
    scenarios: { constant: { shape: constant }, emax: { candidate: emax } }
  other:
    based_on: paper
    replicates: 100
    strategies: [Firth, Mine]
    max_effect: { time_ratio: [1.2, 2] }
    sigma: [0.3, 0.5]
    scenarios: { emax: { candidate: emax } }
validation:
  plain:
    replicates: 30
    permutations: 39
    draws: 100
    test: rank
    model: loglogistic
    comparisons: true
    control_survivors: 1
    doses: [0, 10, 30, 100]
    n_per_dose: [8]
    censoring: [{ time: 4 }]
    sigma: 0.3
    control_median: 1
    max_effect: { time_ratio: 2 }
    delta: { time_ratio: 1.3 }
    scenarios: { threshold: { shape: linear_interpolation, values: [0, 0.5, 1] } }
robustness:
  wrong:
    replicates: 100
    doses: [0, 10, 30, 100]
    n_per_dose: [6]
    censoring: [{ time: 12 }]
    distribution: gompertz
    survivors: 0.1
    sigma: 0.5
    control_median: 4
    max_effect: { time_ratio: 2 }
    delta: { time_ratio: 1.4 }
    calibrate: false
    strategies: [Firth, LogLogistic, LogNormal, Cox, LogRankTrend, Dunnett]
    candidates: [{ shape: linear }, { shape: emax, ed50: 20 }]
    scenarios:
      flat: { shape: constant, lag: 1, sigma_by_arm: [0.3, 0.4, 0.5, 0.6] }
      cured: { candidate: emax, survivors_by_arm: [0, 0, 0.1, 0.3] }

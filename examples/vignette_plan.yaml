# The example of the time-to-event vignette of the R package DoseFinding, which plans 177 subjects.
#   mcpmod plan examples/vignette_plan.yaml
doses: [0, 0.05, 0.2, 0.5, 1]
allocation: [2, 1, 1, 1, 2]
sigma: 1 # exponential times
control_median: 1.155245 # log(2) divided by the hazard of 0.6 per year
censoring: { accrual: 2, time: 4 }
max_effect: { hazard_ratio: 2 }
delta: { hazard_ratio: 1.5 } # our choice; the power does not depend on it
alpha: 0.025
strategies: [MLE]
power_over: mean
candidates:
  - { shape: emax, ed50: 0.1 }
  - { shape: emax, ed50: 0.5 }
  - { shape: sigmoid_emax, ed50: 0.5, hill: 4 }
  - { shape: quadratic, delta: -0.9 }
  - { shape: exponential, delta: 0.2 }

# The design of examples/simulated_trial.csv. That trial is simulated, not real: it is trial 0 of
# the study `paper` with the Emax curve, 10 animals per dose and 25% censoring, to two decimals.
#   mcpmod analyze examples/simulated_trial.csv --design examples/design.yaml
direction: increasing # survival is expected to increase with dose
alpha: 0.05 # the one-sided significance level
delta: { hazard_ratio: 2 } # the minimum effective dose halves the hazard
candidates:
  - { shape: linear }
  - { shape: emax, statements: [50% of the effect at dose 50] }
  - { shape: exponential, statements: [10% of the effect at dose 50] }
  - { shape: logistic, statements: [10% of the effect at dose 25, 80% of the effect at dose 50] }
  - { shape: beta, scale: 120, statements: [30% of the effect at dose 5, peak at dose 50] }

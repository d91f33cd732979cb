# The design of the paper's main study, at 25% censoring. The benchmark times this plan.
#   mcpmod plan examples/paper_plan.yaml
doses: [0, 5, 25, 50, 100]
sigma: 0.5
control_median: 4
censoring: 0.25
max_effect: { hazard_ratio: 4 }
delta: { hazard_ratio: 2 }
alpha: 0.05
target_power: 0.8
candidates:
  - { shape: linear }
  - { shape: emax, statements: [50% of the effect at dose 50] }
  - { shape: exponential, statements: [10% of the effect at dose 50] }
  - { shape: logistic, statements: [10% of the effect at dose 25, 80% of the effect at dose 50] }
  - { shape: beta, scale: 120, statements: [30% of the effect at dose 5, peak at dose 50] }
scenarios:
  emax: { candidate: emax }
  exponential: { candidate: exponential }
  logistic: { candidate: logistic }
  beta: { candidate: beta }

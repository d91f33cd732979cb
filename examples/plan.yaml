# An invented study of a drug in tumour-bearing mice. The file serves analyze too.
#   mcpmod plan examples/plan.yaml
doses: [0, 10, 30, 100] # mg/kg
control_median: 24 # days
sigma: 0.3 # the scale of log time; 1/sigma is the Weibull shape
censoring: { time: 60 } # the study ends on day 60
max_effect: { time_ratio: 1.6 } # the most effective dose lengthens survival by 60%
delta: { time_ratio: 1.25 } # the minimum effective dose does so by 25%
alpha: 0.05 # the one-sided significance level
target_power: 0.8
candidates: # each candidate model is also a scenario for the true curve
  - { shape: linear }
  - { shape: emax, statements: [50% of the effect at dose 15] }
  - { shape: sigmoid_emax, ed50: 30, hill: 3 }

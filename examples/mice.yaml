# The design of the study in docs/guide.md. It serves both `mcpmod plan` and `mcpmod analyze`.
doses: [0, 10, 30, 100]
dose_unit: mg/kg
time_unit: days
strata: { sex: [F, M] } # as many females as males at each dose
control_median: 24
control_sd: 8 # the standard deviation of those survival times
cage_size: 4 # the drug is in the water, so a whole cage gets one dose
cage_correlation: 0.2 # cage mates are somewhat alike
censoring: { time: 56 } # the study ends after eight weeks
inspect_every: [3, 4] # it starts on a Monday, with inspections on Thursdays and Mondays
max_effect: { time_ratio: 1.6 } # the most effective dose lengthens survival by 60%
delta: { time_ratio: 1.25 } # the minimum effective dose does so by 25%
alpha: 0.05 # the one-sided significance level
target_power: 0.8
candidates: # each candidate model is also a scenario for the true curve
  - { shape: linear }
  - { shape: emax, statements: [50% of the effect at dose 15] }
  - { shape: sigmoid_emax, ed50: 30, hill: 3 }

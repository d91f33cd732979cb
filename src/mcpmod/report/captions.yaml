# The captions of the figures and tables. catalogue.py fills in the fields in braces.
bars: Bars, where they show, span two Monte Carlo standard errors either way.

convergence: >-
  Convergence: the share of trials that a strategy could analyse. {bars}
size: >-
  Type I error among analysed trials. The grey line is the nominal level. {bars}
power: >-
  A: power of the MCP step, among analysed trials; the grey line is the target. B: the share of
  trials with a signal in which the true shape is selected. {bars}
med: >-
  A: relative bias and B: RMSE of the estimated minimum effective dose (MED), among trials with a
  signal and an MED. {bars}
exact: >-
  Tests of exact size (our addition, not in the paper). Calibrated tests take their critical value
  from separate null trials, whose Monte Carlo error the bars include. Grey lines mark the nominal
  level and the target power. {bars}
bias: >-
  Bias of each regression coefficient at σ = {sigma:g} (σ in the fit: {sigma_method}). A line joins
  the sample sizes of one coefficient, which grow from left to right. {bars}
rmse: >-
  RMSE of each regression coefficient at σ = {sigma:g} (σ in the fit: {sigma_method}). A line joins
  the sample sizes of one coefficient, which grow from left to right. {bars}
validation: >-
  What `mcpmod analyze` concludes from simulated trials. A dot is one cell of a study, with n
  subjects per dose. Shading marks the target, a dotted line the lower target for n under 10, and a
  solid line the nominal level. Ratios and the median are those of the top dose. {bars}

curves: >-
  The true curves and the candidates, computed from the statements in the config, on the scale of
  log λ. For Emax and logistic curves, a statement refers to the asymptote.
sample_size: >-
  The smallest simulated n per dose with a power of {target:g} or more, where a trial that cannot be
  analysed counts as a miss. A star marks a power within two Monte Carlo standard errors of the
  target; a dash, that no simulated n reaches it.
tableS1: >-
  Distances from the empirical covariance of the estimates to their average K⁻¹ and Cov₂. No
  replicate is trimmed. A dagger marks a distance in which one replicate makes up an outsize share
  of either side, so that it is unstable.
tableS2: >-
  Type I error of the Wald tests of the first q coefficients, among analysed replicates.
tableS3: >-
  Power of the Wald tests that the first q coefficients are zero, when each of them is ψ and the
  others are zero.

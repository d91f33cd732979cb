# The captions of the figures and tables. catalogue.py fills in the fields in braces.
bars: Error bars, where visible, show ±2 Monte Carlo standard errors.
fits: { known: taken as known in the fit, mle: estimated by maximum likelihood, jackknife: estimated by the jackknife }

# What `snakemake --list-target-rules` says of each.
titles:
  convergence: the proportion of trials that each strategy can analyse
  size: the type I error rate
  power: the power, and the selection of the true shape
  med: the bias and the RMSE of the minimum effective dose
  exact: calibrated and permutation tests, which the paper does not have
  attribution: what the estimator of σ and each correction do to the type I error rate
  bias: the bias of the regression coefficients at σ = {sigma:g}
  rmse: the RMSE of the regression coefficients at σ = {sigma:g}
  validation: the type I error rate and the coverage of `mcpmod analyze`
  robustness: the strategies and their comparators under a wrong model
  curves: the true curves and the candidate models
  sample_size: the smallest sample size with the target power
  tableS1: distances between the empirical and the estimated covariances
  tableS2: the type I error rate of the Wald tests
  tableS3: the power of the Wald tests

convergence: >-
  Convergence rate (the proportion of simulated trials that a strategy could analyse), by true
  dose-response curve, censoring and sample size. {bars}
size: >-
  Type I error rate of the MCP step among analysed trials, by censoring and sample size. The grey
  line is the nominal level. {bars}
power: >-
  (A) Power of the MCP step among analysed trials; the grey line is the target power.
  (B) Probability of selecting the true shape among trials with a dose-response signal. {bars}
med: >-
  (A) Relative bias and (B) root mean squared error (RMSE) of the estimated minimum effective dose
  (MED), among trials with a dose-response signal and an estimable MED. {bars}
exact: >-
  Calibrated and permutation tests (not in the paper). A calibrated test takes its critical value
  from separate null trials, whose Monte Carlo error is included. Grey horizontal lines mark the
  nominal level and the target power. The type I error rates refer to a flat curve in every
  scenario. {bars}
attribution: >-
  Each strategy with each estimator of σ, on the same trials (not in the paper). ML: maximum likelihood.
  (A) Type I error rate
  among analysed trials; the grey line is the nominal level. (B) Power at the calibrated critical
  value, averaged over the simulated curves, with a trial that cannot be analysed counted as not
  significant. A sample size at which every power exceeds 0.95 is left out. The jackknife does not affect MLE, which is the joint fit unless σ is known. {bars}
bias: >-
  Bias of each regression coefficient at σ = {sigma:g} ({fit}). Lines join
  the sample sizes for one coefficient, which increase from left to right. {bars}
rmse: >-
  Root mean squared error (RMSE) of each regression coefficient at σ = {sigma:g} ({fit}).
  Lines join the sample sizes for one coefficient, which increase from left to
  right. {bars}
validation: >-
  Operating characteristics of `mcpmod analyze` in simulated trials. Each point is one cell of a
  study, with n subjects per dose. Shading marks the target, a dotted line the lower target for
  n < 10, and a solid line the nominal level. Where times are not Weibull, only the time ratio and
  the MED are judged, with a target of 0.90. The ratios and the median refer to the highest dose.
  {bars}
robustness: >-
  The paper's strategies and their comparators under each truth. (A) The largest type I error rate
  over the sample sizes. It is shaded where it exceeds 1.2 times the nominal level by more than two
  Monte Carlo standard errors. (B) Power at the calibrated critical value, averaged over the sample
  sizes, with a trial that cannot be analysed counted as not significant. The highest in each row is bold.

curves: >-
  True dose-response curves and candidate models on the scale of log λ, with the parameters that
  follow from their specifications. For the Emax and logistic models, a percentage of the effect
  refers to the asymptote. MED: minimum effective dose.
sample_size: >-
  Smallest simulated sample size per dose with a power of at least {target}, counting a trial that
  cannot be analysed as not significant. An asterisk marks a power within two Monte Carlo standard
  errors of the target, and a dash means that no simulated sample size reached it.
tableS1: >-
  Distances between the empirical covariance matrix of the estimates and the averages of K⁻¹ and
  Cov₂, without trimming. A dagger marks an unstable distance, for which a single replicate
  contributes a large proportion of either matrix.
tableS2: >-
  Type I error rate of the Wald test of the first q coefficients, among analysed replicates.
tableS3: >-
  Power of the Wald test that the first q coefficients are zero, when each of them equals ψ and the
  others are zero.

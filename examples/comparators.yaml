# Firth's strategy beside three comparators and a strategy of one's own, under two distributions.
#   snakemake --cores 2 study_compared --configfile examples/comparators.yaml
custom_strategies:
  RMST: restricted_mean.py:fit
studies:
  compared:
    based_on: paper
    replicates: 2_000
    n_per_dose: [10]
    censoring: [{ time: 12 }]
    distribution: [weibull, loglogistic]
    strategies: [Firth, LogLogistic, Cox, Dunnett, RMST]
    scenarios: { constant: { shape: constant }, emax: { candidate: emax } }

# Power against the size of the effect, at two values of sigma.
#   snakemake --cores 2 study_effects --configfile examples/sweep.yaml
studies:
  effects:
    based_on: paper
    replicates: 5_000
    n_per_dose: [5, 10]
    censoring: [0.25]
    max_effect: { time_ratio: [1, 1.25, 1.5, 2, 3] }
    delta: { time_ratio: 1.4 }
    sigma: [0.3, 0.5]
    strategies: [MLE, Firth]

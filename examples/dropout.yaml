# Random dropout and a misspecified distribution, in the design of the paper.
#   snakemake --cores 2 study_dropout --configfile examples/dropout.yaml
studies:
  dropout:
    based_on: paper
    replicates: 10_000
    n_per_dose: [5, 10, 20]
    censoring: [{ dropout: 0.2 }, { dropout: 0.2, time: 12 }] # 20% drop out by the control median
    strategies: [MLE, BCE, Firth]
    scenarios:
      flat: { shape: constant }
      emax: { candidate: emax }
      flat log-normal: { shape: constant, distribution: lognormal }
      emax log-logistic: { candidate: emax, distribution: loglogistic }

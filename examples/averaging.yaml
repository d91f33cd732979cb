# Six doses, a wide set of candidate models, and an MED averaged over the significant models.
#   snakemake --cores 2 study_averaging --configfile examples/averaging.yaml
studies:
  averaging:
    replicates: 10_000
    doses: [0, 1, 3, 10, 20, 30]
    n_per_dose: [6, 9, 12, 18]
    censoring: [0.2, { event_share: 0.7 }]
    sigma: 0.6
    control_median: 30
    max_effect: { hazard_ratio: 0.25 }
    delta: { log_time: 0.4 }
    alpha: 0.025
    selection: average
    candidates:
      - { shape: linear_log }
      - { shape: emax, name: early, ed50: 1 }
      - { shape: emax, name: late, statements: [50% of the effect at dose 10] }
      - { shape: sigmoid_emax, ed50: 8, hill: 3, bounds: { hill: [1, 6] } }
      - { shape: quadratic, statements: [peak at dose 20] }
    scenarios:
      flat: { shape: constant }
      early: { candidate: early }
      umbrella: { candidate: quadratic }
      logistic: { shape: logistic, ed50: 12, delta: 3 }

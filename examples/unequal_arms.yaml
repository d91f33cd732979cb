# A toxicology study: dose shortens survival, the control arm is doubled, and follow-up is two years.
#   snakemake --cores 2 study_toxicology --configfile examples/unequal_arms.yaml
studies:
  toxicology:
    replicates: 10_000
    doses: [0, 37, 75, 150]
    n_per_dose: [10, 20, 35, 50]
    allocation: [2, 1, 1, 1]
    censoring: [{ time: 730 }, { time: 730, event_share: 0.5 }]
    sigma: 0.15
    control_median: 700
    direction: decreasing
    max_effect: { time_ratio: 0.85 }
    delta: { time_ratio: 0.9 }
    strategies: [MLE, Firth]
    candidates:
      - { shape: linear }
      - { shape: emax, ed50: 37 }
      - { shape: exponential, delta: 75 }
    scenarios:
      harmless: { shape: constant }
      linear: { candidate: linear }
      threshold: { shape: linear_interpolation, values: [0, 0.1, 1] } # not among the candidates

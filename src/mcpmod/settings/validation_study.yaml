# The schema of a study under `validation`. It continues schema.yaml.
validation_study:
  type: object
  description: the settings of a validation study, as in config.yaml
  required: [doses, n_per_dose, censoring, sigma, control_median, max_effect, delta, scenarios]
  properties:
    <<: *simulation
    replicates: { <<: *replicates, default: 2_000 }
    strategies: { <<: *list, default: [Firth], items: *strategy }
    permutations: { <<: *permutations, default: 199 }
    draws: { type: integer, minimum: 100, maximum: 100_000, default: 400, description: "a whole number from 100 to 100,000" }
    covariate_effect: &log_time_spread { type: number, minimum: 0, maximum: 5, description: a difference in log time from 0 to 5 }
    litter_sd: *log_time_spread
    cage_size: { type: integer, minimum: 2, description: a number of subjects from 2 up }
    cage_correlation: { type: number, minimum: 0, maximum: 0.95, description: a correlation from 0 to 0.95 }
    inspect_every: *positive

# The schema of the regression study. It continues schema.yaml.
regression:
  type: object
  description: the settings of the regression study, as in config.yaml, or null to leave it out
  required: [beta, p, sigma, censoring, psi, n]
  properties:
    replicates: { <<: *replicates, default: 10_000 }
    beta: { <<: *list, uniqueItems: false, items: &coefficient { type: number, minimum: -20, maximum: 20, description: a number from -20 to 20 } }
    p: { <<: *list, items: { type: integer, minimum: 1, maximum: 20, description: a whole number from 1 to 20 } }
    sigma: { <<: *list, items: *sigma }
    censoring: { <<: *list, items: *censored }
    psi: { <<: *list, items: *coefficient }
    n: *sizes
    covariates: { enum: [redrawn, fixed], default: redrawn }
    censoring_rule: { enum: [pooled, fixed], default: pooled }
    sigma_methods: { <<: *sigma_methods, default: [known] }
    alpha: *alpha
    q:
      <<: *list
      default: [1]
      items: { type: [integer, string], minimum: 1, pattern: '^p( ?- ?\d+)?\Z', description: "a whole number from 1 up, p, or a form like p-1" }
    size_null: { enum: [true_values, zero], default: true_values }
    power_n: { <<: *sizes, default: [20] }
    power_sigma_methods: { <<: *sigma_methods, default: [known] }
    covariance_average: { enum: [mean, median_of_means], default: mean }
    other_n: { <<: *sizes, minItems: 0, default: [] }

# The schema of the design that `plan` reads. It continues schema.yaml.
plan:
  type: object
  description: "settings such as 'sigma: 0.5', one to a line"
  required: [doses, censoring, sigma, control_median, max_effect]
  properties:
    <<: *simulation
    doses: { <<: *doses, description: "the doses in increasing order, such as [0, 10, 30, 100]" }
    control_median: { <<: *positive, description: the median survival time of the control as a positive number }
    strategies: { <<: *list, default: [Firth], items: *strategy }
    covariates: { <<: *list, minItems: 0, items: { type: string, description: the heading of a column } }
    target_power:
      { type: number, minimum: 0.2, maximum: 0.99, default: 0.8, description: "a power from 0.2 to 0.99, such as 0.8 for 80%" }
    power_over: { enum: [worst, mean], default: worst }

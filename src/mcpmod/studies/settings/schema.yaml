# The named parts of the JSON Schema of config.yaml. Every description completes the sentence
# "Give ...", which an error shows. Objects refuse unknown keys unless they say otherwise.
proportion: &proportion
  type: number
  exclusiveMinimum: 0
  exclusiveMaximum: 1
  description: a proportion between 0 and 1, such as 0.25 for 25%
censored: &censored
  type: number
  minimum: 0
  maximum: 0.95
  description: a censored proportion from 0 to 0.95, such as 0.25 for 25%
positive: &positive
  { type: number, minimum: 1.0e-12, maximum: 1.0e+12, description: a positive number }
sigma: &sigma
  { type: number, minimum: 0.01, maximum: 10, description: "a number from 0.01 to 10, the reciprocal of the Weibull shape" }
replicates: &replicates
  type: integer
  minimum: 2
  maximum: 100_000_000
  description: a whole number from 2 to 100,000,000
alpha: &alpha
  type: number
  minimum: 0.0001
  maximum: 0.5
  default: 0.05
  description: a level from 0.0001 to 0.5, such as 0.05 for 5%
list: &list { type: array, minItems: 1, maxItems: 50, uniqueItems: true }
name: &name
  type: string
  pattern: '^[^\W_](?:[\w .+%()-]{0,38}[\w+%)])?\Z'
  description: >-
    a name that is safe in a path: up to 40 letters, digits, spaces and _ . + % ( ) -,
    starting with a letter or digit
effect: &effect
  type: object
  minProperties: 1
  maxProperties: 1
  description: "the effect on one named scale: {hazard_ratio: 2}, {time_ratio: 1.5} or {log_time: 0.4}"
  properties:
    hazard_ratio: *positive
    time_ratio: *positive
    log_time: { type: number, description: a difference in log time }
distribution: &distribution { enum: [weibull, lognormal, loglogistic, gompertz] }
lag: &lag { type: number, minimum: 0, maximum: 1.0e+12, description: a time of 0 or more }
survivors: &survivors { <<: *censored, description: "a proportion from 0 to 0.95, such as 0.1 for 10%" }
sigma_methods: &sigma_methods { <<: *list, items: { enum: [known, jackknife, mle] } }
sizes: &sizes
  <<: *list
  items: { type: integer, minimum: 2, maximum: 100_000, description: "a whole number from 2 to 100,000" }
doses: &doses
  <<: *list
  minItems: 2
  maxItems: 30
  items: { type: number, minimum: 0, maximum: 1.0e+12, description: a dose of 0 or more }
boolean: &boolean { type: boolean, description: true or false }
permutations: &permutations
  { type: integer, minimum: 0, maximum: 100_000, description: "a whole number from 0 to 100,000" }
strategy: &strategy { type: string, description: the name of a strategy }
sigma_estimator: &sigma_estimator { enum: [jackknife, mle, known], default: jackknife }
study_name: &study_name
  type: string
  pattern: '^[A-Za-z][A-Za-z0-9_-]{0,39}\Z'
  description: "a name that is safe in a path: up to 40 letters, digits, _ and -, starting with a letter"

# What a study and the design of a real trial have in common.
analysis: &analysis
  candidates:
    type: array
    minItems: 1
    maxItems: 20
    items:
      type: object
      additionalProperties: true # each shape has keys of its own, checked with the doses
      description: "a curve, such as {shape: emax, ed50: 50}"
      properties: { name: *name }
  delta: *effect
  direction: &direction { enum: [increasing, decreasing], default: increasing }
  alpha: *alpha
  selection: &selection { enum: [aic, max_t, average], default: aic }

# What every simulated study has.
simulation: &simulation
  <<: *analysis
  doses: *doses
  n_per_dose: *sizes
  allocation: { <<: *list, uniqueItems: false, items: *positive }
  censoring:
    <<: *list
    items:
      <<: *censored
      type: [number, object]
      minProperties: 1
      description: "a censored proportion from 0 to 0.95, such as 0.25 for 25%, or a rule such as {time: 8}"
      properties:
        quantile: *censored
        time:
          <<: *positive
          type: [number, array]
          items: *positive
          description: a time, or a list with a time for each arm
        accrual: *positive
        events: { type: integer, minimum: 2, description: a number of events from 2 up }
        event_share: *proportion
        dropout:
          <<: *proportion
          type: [number, array]
          items: *censored
          description: a proportion between 0 and 1, such as 0.25 for 25%, or a list with one for each arm
  distribution: { <<: *distribution, default: weibull }
  lag: *lag
  survivors: *survivors
  sigma: *sigma
  control_median: *positive
  max_effect: *effect
  sigma_estimator: *sigma_estimator
  scenarios:
    type: object
    minProperties: 1
    maxProperties: 30
    description: "1 to 30 named scenarios, such as {flat: {shape: constant}}"
    propertyNames: *name
    additionalProperties:
      type: object
      additionalProperties: true
      description: "a true curve: {candidate: NAME}, {shape: constant} or {shape: emax, ed50: 10}"
      properties:
        max_effect: *effect
        distribution: *distribution
        lag: *lag
        survivors: *survivors
        sigma_by_arm: { <<: *list, uniqueItems: false, items: *sigma }
        survivors_by_arm: { <<: *list, uniqueItems: false, items: *survivors }

study: &study
  type: object
  description: the settings of a study, as in config.yaml
  required: [doses, n_per_dose, censoring, sigma, control_median, max_effect, delta, candidates, scenarios]
  properties:
    <<: *simulation
    # Each key with `if` takes one value, or a list of them that makes a sweep.
    max_effect: { if: &is_list { type: array }, then: { <<: *list, items: *effect }, else: *effect }
    sigma: { if: *is_list, then: { <<: *list, items: *sigma }, else: *sigma }
    control_median: { if: *is_list, then: { <<: *list, items: *positive }, else: *positive }
    survivors: { if: *is_list, then: { <<: *list, items: *survivors }, else: *survivors }
    distribution:
      { if: *is_list, then: { <<: *list, items: *distribution }, else: *distribution, default: weibull }
    lag: { if: *is_list, then: { <<: *list, items: *lag }, else: *lag }
    delta: { if: *is_list, then: { <<: *list, items: *effect }, else: *effect }
    alpha: { if: *is_list, then: { <<: *list, items: *alpha }, else: *alpha, default: 0.05 }
    sigma_estimator:
      { if: *is_list, then: { <<: *list, items: *sigma_estimator }, else: *sigma_estimator, default: jackknife }
    selection: { if: *is_list, then: { <<: *list, items: *selection }, else: *selection, default: aic }
    direction: { if: *is_list, then: { <<: *list, items: *direction }, else: *direction, default: increasing }
    replicates: { if: *is_list, then: { <<: *list, items: *replicates }, else: *replicates, default: 10_000 }
    strategies: { <<: *list, default: [MLE, MLE2, BCE, BCE2, Firth], items: *strategy }
    calibrate: { if: *is_list, then: { <<: *list, items: *boolean }, else: *boolean, default: true }
    permutations: { if: *is_list, then: { <<: *list, items: *permutations }, else: *permutations, default: 0 }
    target_power: { if: *is_list, then: { <<: *list, items: *proportion }, else: *proportion, default: 0.8 }

regression: &regression
  type: object
  description: the settings of the regression study, as in config.yaml, or null to leave it out
  required: [beta, p, sigma, censoring, psi, n]
  properties: &of_a_regression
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

config:
  type: object
  description: "settings such as 'seed: 1', one to a line"
  required: [seed]
  properties:
    seed: { type: integer, minimum: 0, description: a whole number from 0 up }
    replicates: *replicates
    chunk_size: { type: integer, minimum: 1, default: 1_000_000, description: a whole number of replicates }
    studies:
      type: object
      default: {}
      description: named studies, as in config.yaml
      propertyNames: *study_name
      additionalProperties: *study
    robustness:
      type: object
      description: named studies, as in config.yaml
      propertyNames: *study_name
      additionalProperties: *study
    regression: *regression
    regressions:
      type: object
      description: "named regression studies, such as {mine: {n: [50], intercept: true}}"
      propertyNames: *study_name
      additionalProperties:
        <<: *regression
        description: the settings that differ from those of regression, or {} if none do
        properties:
          <<: *of_a_regression
          intercept: { <<: *coefficient, type: [boolean, number], description: "true, false, or its value from -20 to 20" }
    figures:
      type: object
      description: "the look of the figures, such as {width: 6.5, font_size: 9}"
      properties:
        width: { type: number, minimum: 2, maximum: 20, description: a width from 2 to 20 inches }
        font: { type: string, description: the name of an installed font }
        font_size: { type: number, minimum: 4, maximum: 24, description: a size from 4 to 24 points }
        dpi: { type: number, minimum: 50, maximum: 1200, description: from 50 to 1200 dots per inch }
        formats: { <<: *list, minItems: 0, items: { enum: [pdf, png, svg, eps, tiff] } }
    custom_strategies:
      type: object
      description: 'named functions, such as {Mine: "mine.py:fit"}'
      propertyNames: *name
      additionalProperties:
        type: string
        pattern: '^.+\.py:[^\W\d]\w*\Z'
        description: 'a Python file and a function in it, such as "mine.py:fit"'

# The named parts of the JSON Schema of config.yaml and of design files. Every description completes
# the sentence "Give ...", which an error shows. Objects refuse unknown keys unless they say otherwise.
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

log_time_effect: &log_time_effect
  { type: number, minimum: 0, maximum: 5, description: a difference in log time from 0 to 5 }

# How the subjects are grouped and inspected.
as_run: &as_run
  litter_sd: *log_time_effect
  cage_size: { type: integer, minimum: 2, description: a number of subjects from 2 up }
  cage_correlation: { type: number, minimum: 0, maximum: 0.95, description: a correlation from 0 to 0.95 }
  inspect_every: *positive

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
  direction: { enum: [increasing, decreasing], default: increasing }
  alpha: *alpha
  selection: { enum: [aic, max_t, average], default: aic }

# How the conclusion of a real trial is drawn.
conclusion: &conclusion
  test: { enum: [combined, weibull, rank], default: combined }
  model: { enum: [auto, weibull, loglogistic, lognormal], default: auto }

# How the table of a real trial or a pilot is read. The reader checks the values.
reading: &reading
  columns: { type: object, additionalProperties: true, description: "headings by role, such as {time: days}" }
  event_value: {}
  outcome: {}
  group_size: {}
  group_dose: {}
  study_end: { type: [number, string], description: "a time, or a date as text such as '2024-03-01'" }
  start: { type: string, description: "the heading of a column, or a date or time as text such as '2024-03-01'" }
  date_order: {}
  decimal: {}
  where: {}
  sheet: { type: string, description: the name of a sheet }
  cells: { type: string, description: "a range such as A3:D43" }
  encoding: { type: string, description: "an encoding such as latin-1" }

design:
  type: object
  description: "settings such as 'direction: decreasing', one to a line"
  properties:
    <<: [*analysis, *conclusion, *as_run, *reading]
    doses: &doses
      <<: *list
      minItems: 2
      maxItems: 30
      items: { type: number, minimum: 0, maximum: 1.0e+12, description: a dose of 0 or more }
    strategies: { <<: *list, default: [Firth], items: &strategy { type: string, description: the name of a strategy } }
    sigma_estimator: &sigma_estimator { enum: [jackknife, mle, known], default: jackknife }
    sigma: *sigma
    covariates: { <<: *list, minItems: 0, items: { type: string, description: the heading of a column } }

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

study:
  type: object
  description: the settings of a study, as in config.yaml
  required: [doses, n_per_dose, censoring, sigma, control_median, max_effect, delta, candidates, scenarios]
  properties:
    <<: *simulation
    # A list makes a sweep.
    max_effect: { if: &is_list { type: array }, then: { <<: *list, items: *effect }, else: *effect }
    sigma: { if: *is_list, then: { <<: *list, items: *sigma }, else: *sigma }
    control_median: { if: *is_list, then: { <<: *list, items: *positive }, else: *positive }
    survivors: { if: *is_list, then: { <<: *list, items: *survivors }, else: *survivors }
    distribution:
      { if: *is_list, then: { <<: *list, items: *distribution }, else: *distribution, default: weibull }
    replicates: { <<: *replicates, default: 10_000 }
    strategies: { <<: *list, default: [MLE, MLE2, BCE, BCE2, Firth], items: *strategy }
    calibrate: { type: boolean, default: true, description: true or false }
    permutations: &permutations { type: integer, minimum: 0, maximum: 100_000, default: 0, description: "a whole number from 0 to 100,000" }
    target_power: { <<: *proportion, default: 0.8 }

validation_study:
  type: object
  description: the settings of a validation study, as in config.yaml
  required: [doses, n_per_dose, censoring, sigma, control_median, max_effect, delta, scenarios]
  properties:
    <<: [*simulation, *conclusion, *as_run]
    replicates: { <<: *replicates, default: 2_000 }
    comparisons: { type: boolean, default: false, description: true or false }
    strategies: { <<: *list, default: [Firth], items: *strategy }
    permutations: { <<: *permutations, default: 199 }
    draws: { type: integer, minimum: 100, maximum: 100_000, default: 400, description: "a whole number from 100 to 100,000" }
    covariate_effect: *log_time_effect
    control_survivors: { type: integer, minimum: 1, description: a number of subjects from 1 up }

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

# What the design of a plan may say about the control.
known:
  type: object
  properties:
    <<: &of_the_control
      sigma: *sigma
      control_median: { <<: *positive, description: the median survival time of the control as a positive number }
      control_sd: { <<: *positive, description: the standard deviation of the control's survival times }
      control_survival:
        type: object
        minProperties: 1
        maxProperties: 2
        description: "one or two times with the proportion alive at each, such as {30: 0.5, 45: 0.1}"
        additionalProperties: *proportion
    distribution: *distribution
    lag: *lag
    survivors: *survivors
    litter_sd: *log_time_effect

# The design that `plan` reads.
plan:
  type: object
  description: "settings such as 'sigma: 0.5', one to a line"
  required: [doses, censoring, sigma, control_median, max_effect]
  properties:
    <<: [*simulation, *conclusion, *as_run, *of_the_control, *reading]
    doses: { <<: *doses, description: "the doses in increasing order, such as [0, 10, 30, 100]" }
    strategies: { <<: *list, default: [Firth], items: *strategy }
    covariates: { <<: *list, minItems: 0, items: { type: string, description: the heading of a column } }
    target_power:
      { type: number, minimum: 0.2, maximum: 0.99, default: 0.8, description: "a power from 0.2 to 0.99, such as 0.8 for 80%" }
    power_over: { enum: [worst, mean], default: worst }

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
      propertyNames: &study_name
        type: string
        pattern: '^[A-Za-z][A-Za-z0-9_-]{0,39}\Z'
        description: "a name that is safe in a path: up to 40 letters, digits, _ and -, starting with a letter"
      additionalProperties: { $ref: "#/$defs/study" }
    validation:
      type: object
      description: named validation studies, as in config.yaml
      propertyNames: *study_name
      additionalProperties: { $ref: "#/$defs/validation_study" }
    robustness:
      type: object
      description: named studies, as in config.yaml
      propertyNames: *study_name
      additionalProperties: { $ref: "#/$defs/study" }
    regression: { $ref: "#/$defs/regression" }
    custom_strategies:
      type: object
      description: 'named functions, such as {Mine: "mine.py:fit"}'
      propertyNames: *name
      additionalProperties:
        type: string
        pattern: '^.+\.py:[^\W\d]\w*\Z'
        description: 'a Python file and a function in it, such as "mine.py:fit"'

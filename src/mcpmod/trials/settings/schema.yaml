# The JSON Schema of design files and of the validation studies. It continues
# studies/settings/schema.yaml, whose named parts and conventions it uses.
log_time_effect: &log_time_effect
  { type: number, minimum: 0, maximum: 5, description: a difference in log time from 0 to 5 }

# How the subjects are grouped and inspected.
as_run: &as_run
  litter_sd: *log_time_effect
  cage_size: { type: integer, minimum: 2, description: a number of subjects from 2 up }
  cage_correlation: { type: number, minimum: 0, maximum: 0.95, description: a correlation from 0 to 0.95 }
  inspect_every:
    if: *is_list
    then: { type: array, minItems: 1, maxItems: 50, items: *positive }
    else: { <<: *positive, description: "the time between inspections, or the gaps in turn, such as [3, 4]" }
  strata:
    type: object
    minProperties: 1
    maxProperties: 4
    description: "up to four headings with their levels, such as {sex: [F, M]}"
    propertyNames: { pattern: '\S', maxLength: 100, description: the heading of a column }
    additionalProperties:
      type: array
      minItems: 2
      maxItems: 20
      items: { not: { type: [array, object, "null"] }, description: "a level, such as F" }

# The same keys, of a design whose other keys are not needed.
as_run_alone: { type: object, properties: *as_run }

# How the conclusion of a real trial is drawn.
conclusion: &conclusion
  test: { enum: [combined, weibull, rank], default: combined }
  model: { enum: [auto, weibull, loglogistic, lognormal], default: auto }
  at: { <<: *positive, description: "the time at which survival is wanted, as a positive number" }

# How the table of a real trial or a pilot is read. The reader checks the values.
reading: &reading
  columns: { type: object, additionalProperties: true, description: "headings by role, such as {time: days}" }
  dose_unit: { type: string, minLength: 1, maxLength: 40, description: "a unit such as mg/kg" }
  time_unit: { type: string, minLength: 1, maxLength: 40, description: "a unit such as days" }
  event_value: {}
  censored_value: {}
  outcome: {}
  group_size: {}
  group_dose: {}
  study_end: { type: [number, string], description: "a time, or a date as text such as '2024-03-01'" }
  start: { type: string, description: "the heading of a column, or a date or time as text such as '2024-03-01'" }
  date_order: {}
  decimal: {}
  where: {}
  ignore: {}
  sheet: { type: string, description: the name of a sheet }
  cells: { type: string, description: "a range such as A3:D43" }
  encoding: { type: string, description: "an encoding such as latin-1" }

design:
  type: object
  description: "settings such as 'direction: decreasing', one to a line"
  properties:
    <<: [*analysis, *conclusion, *as_run, *reading]
    doses: *doses
    strategies: { <<: *list, default: [Firth], items: *strategy }
    sigma_estimator: *sigma_estimator
    sigma: *sigma
    covariates: { <<: *list, minItems: 0, items: { type: string, description: the heading of a column } }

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

validation_study: &validation_study
  type: object
  description: the settings of a validation study, as in workflow/config/validation.yaml
  required: [doses, n_per_dose, censoring, sigma, control_median, max_effect, delta, scenarios]
  properties:
    <<: [*simulation, *conclusion, *as_run]
    replicates: { <<: *replicates, default: 2_000 }
    comparisons: { type: boolean, default: false, description: true or false }
    strategies: { <<: *list, default: [Firth], items: *strategy }
    permutations: { <<: *permutations, default: 199 }
    draws: { type: integer, minimum: 100, maximum: 100_000, default: 400, description: "a whole number from 100 to 100,000" }
    covariate_effect: *log_time_effect
    true_median_dose: *positive
    control_survivors: { type: integer, minimum: 1, description: a number of subjects from 1 up }

# That section of the workflow's config.
validation:
  type: object
  description: named validation studies, as in workflow/config/validation.yaml
  propertyNames: *study_name
  additionalProperties: *validation_study

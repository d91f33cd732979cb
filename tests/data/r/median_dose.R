# Survival at a time and median doses by R. Run: Rscript median_dose.R
# The counts are published: tobacco budworms given cypermethrin (Collett, 1991), and flour beetles
# exposed to carbon disulphide (Bliss, 1935).
library(MASS)
library(jsonlite)

fit <- function(dose, dead, subjects) {
  model <- glm(cbind(dead, subjects - dead) ~ log(dose), family = binomial)
  median <- dose.p(model)
  list(
    dose = dose, dead = dead, subjects = subjects,
    median_dose = exp(median[[1]]),
    wald = exp(median[[1]] + c(-1, 1) * qnorm(0.975) * attr(median, "SE")[[1]]),
    limits = t(mapply(function(x, n) binom.test(n - x, n)$conf.int, dead, subjects))
  )
}

values <- list(
  males = fit(2^(0:5), c(1, 4, 9, 13, 18, 20), rep(20, 6)),
  females = fit(2^(0:5), c(0, 2, 6, 10, 12, 16), rep(20, 6)),
  beetles = fit(
    c(49.06, 52.99, 56.91, 60.84, 64.76, 68.69, 72.61, 76.54),
    c(6, 13, 18, 28, 52, 53, 61, 60), c(59, 60, 62, 56, 63, 59, 62, 60)
  )
)
write_json(values, "median_dose.json", digits = 10, auto_unbox = TRUE)

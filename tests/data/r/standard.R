# Writes standard.json: simulated trials with the standard analyses of the package survival.
library(survival)
library(jsonlite)
set.seed(21)

one_trial <- function(n, end, digits, litters = FALSE, weight = FALSE, step = 0, dropout = FALSE) {
  d <- data.frame(dose = rep(c(0, 10, 30, 100), each = n), litter = rep(seq_len(n), 4))
  d$weight <- round(rnorm(4 * n, 22, 2), 1)
  life <- 24 * exp(0.6 * d$dose / (d$dose + 20) + 0.25 * rlogis(4 * n))
  limit <- if (dropout) pmin(end, 5 + rexp(4 * n, 1 / 80)) else end
  d$time <- round(pmin(life, limit), digits)
  d$event <- as.integer(life <= limit)
  outcome <- Surv(d$time, d$event)
  if (step > 0) {
    d$seen <- ifelse(d$event == 1, (ceiling(d$time / step) - 1) * step, d$time)
    d$time <- ifelse(d$event == 1, d$seen + step, d$time)
    outcome <- Surv(ifelse(d$seen > 0, d$seen, NA), ifelse(d$event == 1, d$time, NA), type = "interval2")
  }
  medians <- summary(survfit(Surv(time, event) ~ dose, d))$table[, c("median", "0.95LCL", "0.95UCL")]
  test <- if (litters) survdiff(Surv(time, event) ~ dose + strata(litter), d) else survdiff(Surv(time, event) ~ dose, d)
  excess <- rowSums(as.matrix(test$obs - test$exp))
  doses <- unique(d$dose)
  trend <- sum(doses * excess)^2 / drop(doses %*% test$var %*% doses)
  terms <- c("0", "factor(dose)", if (weight) "I(weight - mean(weight))", if (litters) "factor(litter)")
  models <- sapply(c("weibull", "loglogistic", "lognormal"), simplify = FALSE, function(name) {
    fit <- survreg(reformulate(terms, "outcome"), d, dist = name, control = list(rel.tolerance = 1e-13, maxiter = 200))
    list(loglik = fit$loglik[2], sigma = fit$scale, log_time_ratio = unname(coef(fit)[1:4] - coef(fit)[1]))
  })
  if (!litters) d$litter <- NULL
  if (!weight) d$weight <- NULL
  list(
    data = d, medians = unname(medians), chi2 = test$chisq,
    p = pchisq(test$chisq, 3, lower.tail = FALSE), trend_p = pchisq(trend, 1, lower.tail = FALSE), models = models
  )
}

trials <- list(
  one_trial(8, 1000, 3), one_trial(10, 40, 0), one_trial(6, 45, 0), one_trial(25, 42, 1),
  one_trial(30, 60, 0, dropout = TRUE), one_trial(12, 50, 2, dropout = TRUE, weight = TRUE),
  one_trial(10, 70, 0, litters = TRUE), one_trial(15, 56, 3, step = 7),
  one_trial(12, 63, 3, step = 7, weight = TRUE, litters = TRUE)
)
write(toJSON(trials, digits = 12, auto_unbox = TRUE, dataframe = "columns", na = "null"), "standard.json")

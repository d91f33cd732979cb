# Writes comparators.json: simulated trials, analysed by survival, multcomp and DoseFinding.
suppressMessages({
  library(survival)
  library(multcomp)
  library(DoseFinding)
  library(jsonlite)
})
set.seed(23)
doses <- c(0, 5, 25, 50, 100)
models <- Mods(linear = NULL, emax = 50, exponential = 23, betaMod = c(0.75, 1.05), doses = doses)

# The default integral is too low in the tail when candidates are much alike. Miwa's is not random.
adjusted_p <- function(t, correlation) {
  sapply(t, function(x) 1 - mvtnorm::pmvnorm(upper = rep(x, 4), corr = correlation, algorithm = Miwa(4096)))
}

both_steps <- function(dose, estimate, cov, delta, placAdj = FALSE) {
  test <- MCTtest(dose, estimate, models = models, S = cov, type = "general", placAdj = placAdj)
  fits <- lapply(names(models), function(model) {
    fitMod(dose, estimate, S = cov, model = model, type = "general", placAdj = placAdj, bnds = defBnds(100)[[model]])
  })
  list(
    estimate = estimate, cov = cov, t = as.vector(test$tStat), p = adjusted_p(as.vector(test$tStat), test$corMat),
    contrasts = unname(test$contMat), aic = sapply(fits, gAIC),
    med = sapply(fits, TD, Delta = delta),
    ed50 = sapply(fits, ED, p = 0.5), ed90 = sapply(fits, ED, p = 0.9)
  )
}

one_trial <- function(sizes, end, dropout = 0) {
  d <- data.frame(dose = rep(doses, sizes))
  life <- 4 * exp(1.1 * d$dose / (d$dose + 30) + 0.3 * rlogis(nrow(d)))
  limit <- pmin(end, rexp(nrow(d)) / dropout)
  d$time <- signif(pmin(life, limit), 10)
  d$event <- as.integer(life <= limit)
  result <- list(data = d)
  d$arm <- factor(d$dose)
  tight <- list(rel.tolerance = 1e-13)
  for (name in c("LogLogistic", "LogNormal")) {
    fit <- survreg(Surv(time, event) ~ 0 + arm, d, dist = tolower(name), control = tight)
    result[[name]] <- both_steps(doses, unname(coef(fit)), unname(vcov(fit)[1:5, 1:5]), log(2) / 2)
  }
  cox <- coxph(Surv(time, event) ~ arm, d, control = coxph.control(eps = 1e-11, toler.chol = 1e-13))
  result$Cox <- both_steps(doses[-1], -unname(coef(cox)), unname(vcov(cox)), log(2), placAdj = TRUE)
  test <- survdiff(Surv(time, event) ~ arm, d)
  z <- sum(doses * (test$exp - test$obs)) / sqrt(drop(doses %*% test$var %*% doses))
  result$LogRankTrend <- list(t = I(z), p = I(pnorm(-z)))
  dunnett <- glht(survreg(Surv(time, event) ~ arm, d, control = tight), mcp(arm = "Dunnett"), alternative = "greater")
  dunnett <- summary(dunnett, test = adjusted(maxpts = 2e6, abseps = 1e-5))$test
  result$Dunnett <- list(t = unname(dunnett$tstat), p = as.vector(dunnett$pvalues))
  result
}

cases <- list(
  one_trial(rep(6, 5), Inf), one_trial(rep(8, 5), 10), one_trial(c(16, 8, 8, 8, 12), 9),
  one_trial(rep(12, 5), 14, dropout = 0.05), one_trial(rep(25, 5), 7)
)
write_json(cases, "comparators.json", digits = 10, dataframe = "columns", auto_unbox = TRUE, na = "null")

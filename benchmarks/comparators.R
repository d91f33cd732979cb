# Times R's counterpart of each comparator, and prints "<strategy>,<seconds per trial>".
#   Rscript comparators.R <trials.csv>
suppressMessages({
  library(survival)
  library(multcomp)
  library(DoseFinding)
})
data <- read.csv(commandArgs(trailingOnly = TRUE))
data$arm <- factor(data$dose)
doses <- unique(data$dose)
shapes <- list(linear = NULL, emax = 50, exponential = 22.756, betaMod = c(0.748938, 1.048513))
candidates <- do.call(Mods, c(shapes, list(logistic = c(40.32868, 6.976383), doses = doses)))
through_zero <- do.call(Mods, c(shapes, list(doses = doses))) # placAdj takes no logistic model

parametric <- function(dist) {
  function(trial) {
    fit <- survreg(Surv(time, event) ~ 0 + arm, trial, dist = dist)
    MCPMod(doses, unname(coef(fit)), models = candidates, S = vcov(fit)[1:5, 1:5], type = "general", alpha = 0.05, Delta = log(2) / 2)
  }
}
analyses <- list(
  LogLogistic = parametric("loglogistic"),
  LogNormal = parametric("lognormal"),
  Cox = function(trial) {
    fit <- coxph(Surv(time, event) ~ arm, trial)
    MCPMod(doses[-1], -unname(coef(fit)), models = through_zero, S = vcov(fit), type = "general", placAdj = TRUE, alpha = 0.05, Delta = log(2))
  },
  LogRankTrend = function(trial) {
    test <- survdiff(Surv(time, event) ~ arm, trial)
    pnorm(sum(doses * (test$obs - test$exp)) / sqrt(drop(doses %*% test$var %*% doses)))
  },
  Dunnett = function(trial) {
    summary(glht(survreg(Surv(time, event) ~ arm, trial), mcp(arm = "Dunnett"), alternative = "greater"))
  }
)

trials <- split(data, data$trial)
for (name in names(analyses)) {
  analyse <- function(trial) try(suppressWarnings(analyses[[name]](trial)), silent = TRUE)
  for (trial in trials[1:3]) analyse(trial) # R compiles a function in its first calls
  seconds <- sum(system.time(for (trial in trials) analyse(trial))[1:2])
  cat(name, ",", seconds / length(trials), "\n", sep = "")
}

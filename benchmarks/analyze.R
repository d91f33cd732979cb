# What a user of R would run on the trial of examples/design.yaml: survreg, then DoseFinding.
# It makes no correction, permutation or interval.
#   Rscript analyze.R <trial.csv>
suppressMessages({
  library(survival)
  library(DoseFinding)
})
trial <- read.csv(commandArgs(trailingOnly = TRUE))
doses <- sort(unique(trial$dose))
arms <- seq_along(doses)
fit <- survreg(Surv(time, event) ~ 0 + factor(dose), trial)
candidates <- Mods(
  linear = NULL, emax = 50, exponential = 22.756, logistic = c(40.32868, 6.976383),
  betaMod = c(0.748938, 1.048513), doses = doses
)
print(MCPMod(
  doses, unname(coef(fit)), models = candidates, S = vcov(fit)[arms, arms],
  type = "general", alpha = 0.05, Delta = fit$scale * log(2)
))

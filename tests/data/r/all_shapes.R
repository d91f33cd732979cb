# Writes all_shapes.json: DoseFinding's values for all nine shapes. Run it in this folder.
library(DoseFinding)
set.seed(1)
doses <- c(0, 1, 3, 10, 20, 30)
exact <- mvtnorm.control(maxpts = 5e6, abseps = 1e-5)
bounds <- modifyList(defBnds(30), list(emax = c(0.5, 20)))

one_case <- function(case) {
  direction <- if (case %% 2 == 0) "decreasing" else "increasing"
  sign <- if (case %% 2 == 0) -1 else 1
  models <- Mods(
    linear = NULL, linlog = NULL, quadratic = -0.025, emax = c(1, 10), sigEmax = c(8, 3),
    exponential = 12, logistic = c(12, 3), betaMod = c(1.2, 0.8), linInt = c(0, 0.2, 1, 0.9, 0.5),
    doses = doses, direction = direction
  )
  root <- matrix(rnorm(36, sd = 0.02), 6)
  cov <- crossprod(root) + diag(runif(6, 0.005, 0.03))
  mu <- unname(2 + getResp(models)[, (case - 1) %% 10 + 1] + drop(rnorm(6) %*% chol(cov)))
  analyse <- function(rule) {
    MCPMod(doses, mu, models = models, S = cov, type = "general", selModel = rule, alpha = 0.025,
           Delta = 0.4, bnds = bounds, mvtcontrol = if (rule == "AIC") exact else mvtnorm.control())
  }
  by_aic <- analyse("AIC")
  test <- by_aic$MCTtest
  list(
    direction = direction, mu = mu, cov = cov, t = c(test$tStat), p = attr(test$tStat, "pVal"),
    contrasts = unname(test$contMat), aic = lapply(by_aic$mods, gAIC),
    curve = lapply(by_aic$mods, predict, predType = "ls-means", doseSeq = doses),
    med = as.list(by_aic$doseEst), by_aic = by_aic$selMod, by_max_t = analyse("maxT")$selMod,
    weights = as.list(analyse("aveAIC")$selMod)
  )
}

guesses <- list(
  emax = guesst(10, 0.7, "emax"),
  exponential = guesst(20, 0.3, "exponential", Maxd = 30),
  logistic = guesst(c(5, 20), c(0.2, 0.95), "logistic"),
  sigEmax = guesst(c(5, 20), c(0.2, 0.95), "sigEmax"),
  quadratic = guesst(20, 1, "quadratic"),
  betaMod = guesst(3, 0.4, "betaMod", dMax = 18, scal = 36, Maxd = 30)
)
out <- list(doses = doses, guesses = lapply(guesses, function(x) I(unname(x))), cases = lapply(1:20, one_case))
jsonlite::write_json(out, "all_shapes.json", digits = I(10), auto_unbox = TRUE, na = "null")

# Times R on the benchmark's work, and prints "<peer>,<seconds per data set>".
#   Rscript peer.R trial <n per dose> <trials of each cell> <scenario>:<censoring> ...
#   Rscript peer.R regression <data.csv>
# The peer is MCPModBC if it is installed. Otherwise it is a baseline that does less: survreg
# with one jackknife, and for a trial DoseFinding's MCPMod once per strategy.
suppressMessages({
  library(survival)
  library(DoseFinding)
})
options(try.outFile = nullfile()) # the peer prints an error for each trial that it cannot analyse
arguments <- commandArgs(trailingOnly = TRUE)
has_package <- requireNamespace("MCPModBC", quietly = TRUE)

survreg_and_refits <- function(model, data) {
  for (i in seq_len(nrow(data))) survreg(model, data[-i, ])
  survreg(model, data)
}

trial_runner <- function(scenario, censoring, n) {
  doses <- c(0, 5, 25, 50, 100)
  candidates <- Mods(
    linear = NULL, emax = 50, exponential = 22.756, logistic = c(40.32868, 6.976383),
    betaMod = c(0.748938, 1.048513), doses = doses, placEff = 1.5695508, maxEff = log(2)
  )
  truth <- if (scenario == "beta") "betaMod" else scenario
  means <- if (truth == "constant") rep(1.5695508, 5) else getResp(candidates)[, truth]
  function(trials) {
    if (has_package) {
      return(MCPModBC::mcpmod_simulation(
        doses, list(lambda = exp(means), sigma = 0.5), n, truth, candidates,
        significance.level = 0.05, Delta = log(2) / 2, censoring.rate = censoring,
        sigma.estimator = "jackknife", n.cores = 1, seed = 1, n.sim = trials
      ))
    }
    for (trial in seq_len(trials)) {
      time <- rweibull(5 * n, 2, rep(exp(means), each = n))
      end <- quantile(time, 1 - censoring)
      data <- data.frame(time = pmin(time, end), event = time <= end, arm = gl(5, n))
      fit <- survreg_and_refits(Surv(time, event) ~ 0 + arm, data)
      for (strategy in 1:5) {
        try(silent = TRUE, MCPMod(
          doses, unname(coef(fit)), models = candidates, S = vcov(fit)[1:5, 1:5],
          type = "general", alpha = 0.05, Delta = log(2) / 2
        ))
      }
    }
  }
}

regression_runner <- function(sets) {
  model <- reformulate(c("0", grep("^x", names(sets[[1]]), value = TRUE)), "Surv(time, event)")
  estimators <- c("MLE", "MLE", "BCE", "BCE", "Firth")
  corrected <- c(FALSE, TRUE, FALSE, TRUE, FALSE)
  function(count) {
    for (data in sets[seq_len(count)]) {
      if (has_package) {
        for (s in 1:5) MCPModBC::weibfit(model, data, data$limit, estimators[s], corrected[s])
      } else {
        survreg_and_refits(model, data)
      }
    }
  }
}

seconds_each <- function(run, count) {
  quietly <- function() capture.output(suppressMessages(suppressWarnings(run(count))))
  system.time(quietly())[["elapsed"]] / count
}

# A first short run loads and byte-compiles, so that neither is timed.
if (arguments[1] == "trial") {
  invisible(seconds_each(trial_runner("emax", 0.1, 10), 2))
  seconds <- mean(sapply(strsplit(arguments[-(1:3)], ":"), function(cell) {
    run <- trial_runner(cell[1], as.numeric(cell[2]), as.integer(arguments[2]))
    seconds_each(run, as.integer(arguments[3]))
  }))
} else {
  rows <- read.csv(arguments[2])
  sets <- split(rows, rows$set)
  run <- regression_runner(sets)
  invisible(seconds_each(run, 2))
  seconds <- seconds_each(run, length(sets))
}
cat(if (has_package) "MCPModBC" else "survreg+DoseFinding", seconds, sep = ",")

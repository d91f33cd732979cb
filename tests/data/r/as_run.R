# Makes as_run.json: a simulated trial with covariates, litters and inspections, and what
# survival and DoseFinding give for it.   Rscript as_run.R > as_run.json
suppressMessages({
  library(survival)
  library(DoseFinding)
})
set.seed(1)
doses <- c(0, 1, 3, 10)
d <- expand.grid(litter = 1:12, dose = doses)
d$weight <- round(rnorm(48, 25, 3), 1)
d$sex <- sample(c("F", "M"), 48, replace = TRUE)
mu <- 2.6 + 0.9 * d$dose / (d$dose + 2) + 0.08 * (d$weight - 25) - 0.3 * (d$sex == "M") +
  rnorm(12, 0, 0.3)[d$litter]
life <- round(exp(mu) * rexp(48)^0.4, 2)
d$event <- as.integer(life <= 21)
d$time <- pmin(life, 21)
d$found <- pmin(7 * ceiling(life / 7), 21) # weekly inspections
d$seen <- ifelse(d$event == 1, d$found - 7, 21)
d$arm <- factor(d$dose)
d$centred <- d$weight - mean(d$weight)
d$block <- C(factor(d$litter), contr.sum)

exact <- with(d, Surv(time, event))
between <- with(d, Surv(ifelse(seen > 0, seen, NA), ifelse(event == 1, found, NA), type = "interval2"))
models <- Mods(linear = NULL, emax = 2, doses = doses)

numbers <- function(x) paste0("[", paste(format(unname(x), digits = 12, trim = TRUE), collapse = ", "), "]")
field <- function(name, text) sprintf('"%s": %s', name, text)
object <- function(fields) paste0("{", paste(fields, collapse = ",\n"), "}")

describe <- function(formula) {
  fit <- survreg(formula, d, control = survreg.control(rel.tolerance = 1e-13, maxiter = 100))
  b <- coef(fit)
  v <- vcov(fit)
  s <- fit$scale
  effect <- b[4] - b[1]
  gradient <- c(1 / s, 0, 0, -1 / s, rep(0, length(b) - 4), effect / s)
  margin <- qnorm(0.975) * sqrt(drop(gradient %*% v %*% gradient))
  test <- MCTtest(doses, b[1:4], models = models, S = v[1:4, 1:4], type = "general")
  object(c(
    field("coef", numbers(b)), field("se", numbers(sqrt(diag(v))[seq_along(b)])),
    field("sigma", numbers(s)), field("t", numbers(test$tStat)),
    field("top_hazard_ratio", numbers(exp(-effect / s + c(-margin, 0, margin))))
  ))
}

columns <- c("dose", "time", "event", "found", "seen", "weight", "litter")
data <- c(
  mapply(field, columns, lapply(d[columns], numbers)),
  field("sex", paste0('["', paste(d$sex, collapse = '", "'), '"]'))
)
cat(object(c(
  field("data", object(data)),
  field("plain", describe(exact ~ 0 + arm)),
  field("covariates", describe(exact ~ 0 + arm + centred + sex)),
  field("litters", describe(exact ~ 0 + arm + centred + sex + block)),
  field("inspected", describe(between ~ 0 + arm)),
  field("all", describe(between ~ 0 + arm + centred + sex + block))
)), "\n")

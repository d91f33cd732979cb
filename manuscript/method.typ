#import "common.typ": *

= Statistical methods <methods>

== Weibull regression

A survival time $T_i$ follows $log T_i = mu_i + sigma log E_i$, where $E_i$ is standard exponential
and $mu_i = log lambda_i = x_i^top beta$. A difference $d$ in $mu$ corresponds to a time ratio of $e^d$ and a
hazard ratio of $e^(-d slash sigma)$. Follow-up ends at time $L_i$. We observe $y_i = log min(T_i, L_i)$
and the event indicator $delta_i$. With $z_i = (y_i - mu_i) slash sigma$, the log-likelihood is

$ ell(beta, sigma) = sum_i [delta_i (z_i - log sigma) - e^(z_i)]. $

The corrections treat $sigma$ as known. Write $h_i = (L_i slash lambda_i)^(1 slash sigma)$. The
probability of observing an event and its derivatives with respect to $mu_i$ are

$ w_i = 1 - e^(-h_i), quad w'_i = -(h_i e^(-h_i)) / sigma, quad w''_i = (w'_i (h_i - 1)) / sigma. $

The score is $U = sigma^(-1) X^top (e^z - delta)$ and the expected information is
$K = sigma^(-2) X^top W X$, with $W = "diag"(w_i)$. If follow-up also ends at the $r$-th of $n$
events, $w_i$ becomes $q w_i + (1 - q) r slash n$, where $q$ is the probability that the time limit is
reached first, and $w'_i$ and $w''_i$ are multiplied by $q$. The term $r slash n$ is exact only if all subjects have the same mean.

== Small-sample corrections

Let $Z = X K^(-1) X^top$, let $Z_d$ be its diagonal, and let $Z^((2))$ contain its squared elements. The
bias of the maximum likelihood estimator (MLE) $hat(beta)$ is, to first order @cox1968,

$ B(beta) = -1 / (2 sigma^3) K^(-1) X^top Z_d (W + 2 sigma W') bold(1). $

The bias-corrected estimator (BCE) is $hat(beta) - B(hat(beta))$. The estimator of
#cite(<firth1993>, form: "prose") solves $U - K B = 0$. To second order @magalhaes2021, the
covariance matrix of the MLE or the BCE is

$ "Cov"_2 = K^(-1) + K^(-1) (bold(Delta) + bold(Delta)^top) K^(-1), quad
  bold(Delta) = -1/2 bold(Delta)^((1)) + 1/4 bold(Delta)^((2)) + tau_2 / 2 bold(Delta)^((3)), $

$ bold(Delta)^((1)) &= sigma^(-4) X^top W^* Z_d X, \
  bold(Delta)^((2)) &= -sigma^(-6) X^top (W Z^((2)) W - 2 sigma W Z^((2)) W' - 6 sigma^2 W' Z^((2)) W') X, \
  bold(Delta)^((3)) &= sigma^(-5) X^top W' W^(**) X. $

Here $W^*$ has the diagonal $w_i (w_i - 2) - 2 sigma w'_i + sigma tau_1 (w'_i + 2 sigma w''_i)$, and
$W^(**)$ has the diagonal $Z (W + 2 sigma W') Z_d bold(1)$. The pair $tau$ is $(1, 1)$ for
$hat(beta)$ and $(0, -1)$ for the BCE. Where $sigma$ is unknown, the jackknife over all $N$ subjects
gives $sigma_J = N hat(sigma) - (N - 1) dot "mean"(hat(sigma)_((-i)))$. Each of the five
_strategies_ pairs an estimator with a covariance matrix:

#block(breakable: false, ruled(("Strategy", "Estimator", "Covariance matrix"), flush: 3, columns: (auto, 1fr, 2fr), size: 9.5pt, pad: 3.5pt, (
  ("MLE", $hat(beta)$, [the inverse observed information of the joint fit of $beta$ and $sigma$]),
  ("MLE2", $hat(beta)$, [$"Cov"_2$ with $tau = (1, 1)$, at the estimate]),
  ("BCE", $hat(beta) - B(hat(beta))$, [$K^(-1)$ at the estimate]),
  ("BCE2", $hat(beta) - B(hat(beta))$, [$"Cov"_2$ with $tau = (0, -1)$, at the estimate]),
  ("Firth", [the root of $U - K B$], [$K^(-1)$ at the estimate]),
)))

== MCP-Mod

The regression model has one mean per dose, and each strategy gives estimates $hat(mu)$ with a
covariance matrix $S$. MCP-Mod @bretz2005 @pinheiro2014 first tests for a dose-response signal (the MCP
step). For a candidate model with values $f$ at the doses, the optimal contrast and its test statistic are

$ c = S^(-1) (f - (f^top S^(-1) bold(1)) / (bold(1)^top S^(-1) bold(1)) bold(1)), quad
  t = (c^top hat(mu)) / sqrt(c^top S c). $

The test is one-sided. The adjusted p-value of a candidate is the probability that the maximum
statistic exceeds its observed $t$, under a flat curve and the joint normal distribution of the
statistics. In the Mod step, each significant model is fitted by generalised least squares, minimising
$(hat(mu) - f)^top S^(-1) (hat(mu) - f)$ within bounds on its parameters. This minimum plus twice the
number of parameters is the generalised Akaike information criterion (gAIC). The minimum effective dose
(MED) is the lowest dose at which the selected curve differs from the control by $Delta$, truncated to
the dose range.

== Differences from the text of the paper <departures>

Apart from correcting misprints (@misprints), we depart from the text, or add to it, in five ways. In
the first four we follow the authors' package.

+ The text does not say how a censoring rate $c$ is achieved. Follow-up ends at the $1 - c$ quantile
  of the pooled times of the trial, and the corrections treat this time as fixed.
+ The text asks only for a consistent estimate of $sigma$. The four corrected strategies use $sigma_J$, and MLE
  uses $hat(sigma)$.
+ The text gives MLE the expected information $K$. In dose finding, MLE uses the observed information.
+ In the text, $hat(beta)$ is the root of $U$ at a given $sigma$. MLE2, BCE and BCE2 start from the
  $hat(beta)$ of the joint fit of $beta$ and $sigma$, which is not refitted at $sigma_J$.
+ Under hybrid censoring, the text's $w_i$ has the factor $q$, but its $w'_i$ and $w''_i$ do not. We
  include it, so that they are the derivatives of $w_i$ at a fixed $q$. The paper's simulations have
  $q = 1$, and are not affected.

#import "common.typ": *
#show: manuscript.with("Small-sample corrections for MCP-Mod with censored survival times: a reproduction")

#let study = facts.config.studies.paper
#let derived = facts.studies.paper
#let scenarios = derived.curves.filter(curve => curve.scenario).map(curve => curve.name)
#let cells = scenarios.len() * study.n_per_dose.len() * study.censoring.len()
#let verdicts(kind) = facts.claims.filter(claim => claim.verdict == kind).len()

= Summary

#cite(<diniz2023>, form: "prose") correct the bias and the covariance of estimates in censored
Weibull regression, and pass the corrected estimates to the MCP-Mod procedure for dose finding. We
wrote the methods anew and simulated #cells cells of #thousands(study.replicates) trials each. We
then checked #facts.claims.len() statements of the paper against our tables:
*#verdicts("reproduced") reproduced, #verdicts("differs") different and #verdicts("inconclusive")
inconclusive* (@audit). Several of the paper's formulas and one table cannot be used as printed
(@misprints). @exact goes past the paper, with tests of exact size. Figures and tables with a number
keep the paper's; those with a letter are our additions.

= Method

== Model

A survival time $T_i$ follows $log T_i = mu_i + sigma log E_i$, where $E_i$ is standard exponential
and $mu_i = log lambda_i = x_i^top beta$. A difference $d$ in $mu$ is a time ratio of $e^d$ and a
hazard ratio of $e^(-d slash sigma)$. Follow-up ends at $L_i$. We see $y_i = log min(T_i, L_i)$, and
$delta_i = 1$ if the event came first. With $z_i = (y_i - mu_i) slash sigma$, the log-likelihood is

$ ell(beta, sigma) = sum_i [delta_i (z_i - log sigma) - e^(z_i)]. $

The corrections treat $sigma$ as known. Write $h_i = (L_i slash lambda_i)^(1 slash sigma)$. The
chance of seeing an event, and its derivatives in $mu_i$, are

$ w_i = 1 - e^(-h_i), quad w'_i = -(h_i e^(-h_i)) / sigma, quad w''_i = (w'_i (h_i - 1)) / sigma. $

The score is $U = sigma^(-1) X^top (e^z - delta)$ and the expected information is
$K = sigma^(-2) X^top W X$, with $W = "diag"(w_i)$. If follow-up also ends at the $r$-th of $n$
events, $w_i$ becomes $q w_i + (1 - q) r slash n$, where $q$ is the chance that the time limit comes
first. The term $r slash n$ is exact only if all subjects share one mean.

== Corrections

Let $Z = X K^(-1) X^top$, let $Z_d$ be its diagonal, and let $Z^((2))$ hold its squared elements. The
bias of the maximum likelihood estimate $hat(beta)$ is, to first order @cox1968,

$ B(beta) = -1 / (2 sigma^3) K^(-1) X^top Z_d (W + 2 sigma W') bold(1). $

The bias-corrected estimate (BCE) is $hat(beta) - B(hat(beta))$. The estimate of
#cite(<firth1993>, form: "prose") solves $U - K B = 0$. To second order @magalhaes2021, the
covariance of an estimate is

$ "Cov"_2 = K^(-1) + K^(-1) (bold(Delta) + bold(Delta)^top) K^(-1), quad
  bold(Delta) = -1/2 bold(Delta)^((1)) + 1/4 bold(Delta)^((2)) + tau_2 / 2 bold(Delta)^((3)), $

$ bold(Delta)^((1)) &= sigma^(-4) X^top W^* Z_d X, \
  bold(Delta)^((2)) &= -sigma^(-6) X^top (W Z^((2)) W - 2 sigma W Z^((2)) W' - 6 sigma^2 W' Z^((2)) W') X, \
  bold(Delta)^((3)) &= sigma^(-5) X^top W' W^(**) X. $

Here $W^*$ has the diagonal $w_i (w_i - 2) - 2 sigma w'_i + sigma tau_1 (w'_i + 2 sigma w''_i)$, and
$W^(**)$ has the diagonal $Z (W + 2 sigma W') Z_d bold(1)$. The pair $tau$ is $(1, 1)$ for
$hat(beta)$ and $(0, -1)$ for the BCE. Where $sigma$ is unknown, the jackknife over all $N$ subjects
gives $sigma_J = N hat(sigma) - (N - 1) dot "mean"(hat(sigma)_((-i)))$. A strategy is an estimate
with a covariance:

#block(breakable: false, ruled(("Strategy", "Estimate", "Covariance"), flush: 3, columns: (auto, 1fr, 2fr), size: 9.5pt, pad: 3.5pt, (
  ("MLE", $hat(beta)$, [the inverse observed information of the joint fit of $beta$ and $sigma$]),
  ("MLE2", $hat(beta)$, [$"Cov"_2$ with $tau = (1, 1)$, at the estimate]),
  ("BCE", $hat(beta) - B(hat(beta))$, [$K^(-1)$ at the estimate]),
  ("BCE2", $hat(beta) - B(hat(beta))$, [$"Cov"_2$ with $tau = (0, -1)$, at the estimate]),
  ("Firth", [the root of $U - K B$], [$K^(-1)$ at the estimate]),
)))

== MCP-Mod

The model has one mean per dose, and a strategy gives their estimates $hat(mu)$ with a covariance
$S$. MCP-Mod @bretz2005 @pinheiro2014 first tests for a signal. A candidate curve with the values
$f$ at the doses has the contrast and the statistic

$ c = S^(-1) (f - (f^top S^(-1) bold(1)) / (bold(1)^top S^(-1) bold(1)) bold(1)), quad
  t = (c^top hat(mu)) / sqrt(c^top S c). $

The test is one-sided. A candidate's adjusted p-value is the chance, under a flat curve and the
joint normal law of all the statistics, that the largest exceeds its $t$. Each significant shape is
then fitted within bounds, by minimising $(hat(mu) - f)^top S^(-1) (hat(mu) - f)$. That minimum plus
twice the number of parameters is its gAIC. The minimum effective dose (MED) is the least dose at
which the selected curve differs from the control by $Delta$, clipped to the range of the doses.

= Design of the study

The doses are #listed(study.doses), with #listed(study.n_per_dose) subjects per dose#if study.at("allocation", default: ()).any(a => a != 1) [, multiplied by #listed(study.allocation) in turn].
Times are generated with $sigma = #study.sigma$ and a control median of #study.control_median
(distribution: #raw(study.distribution)). The scenarios are #listed(scenarios). On log time the
largest effect is #fixed(derived.max_effect) and $Delta = #fixed(derived.delta)$, with survival
#study.direction in dose. The censoring settings are: #facts.rules.join("; "). Tests are at
level #study.alpha. The corrections take $sigma$ from the setting #raw(study.sigma_estimator), and the
curve is selected by the rule #raw(study.selection).

#show-table("table1", columns: (auto, auto, 1.15fr, 1.3fr, auto))

== Our assumptions

The paper leaves part of its protocol unstated. We settled it as follows, in line with the authors'
R package, MCPModBC, wherever that has a definite behaviour.

- A censored share $c$ means that follow-up ends at the $1 - c$ quantile of that trial's pooled
  times. The corrections treat this time as fixed.
- An arm without events has no finite $hat(mu)$. MLE gives it no weight, and needs two arms with
  events. MLE2, BCE and BCE2 cannot analyse the trial. Under a time limit Firth can, because its
  equation still has one root.
- A trial is also not analysed if $sigma$ has no estimate, if $sigma_J <= 0$, or if the covariance
  is not positive definite. Each cause is counted, and no trial is drawn again.
- Rejection is measured among the trials analysed, selection among those with a signal, and the
  error of the MED among those that have one.

= Results

Each line gives the extremes over all cells and strategies. The file `results/mcpmod.csv` holds
every estimate with its Monte Carlo error and denominator.

#spans(
  convergence: [The share of trials analysed (Figure~1)],
  size: [The type I error (Figure~2)],
  rejection: [Power (Figure~3A)],
  selection: [The rate of selecting the true shape (Figure~3B)],
  med_relative_bias: [The relative bias of the MED (Figure~4A)],
  med_rmse: [The RMSE of the MED (Figure~4B)],
)

#show-figure("figure1")
#show-figure("figure2")
#show-table("paper/sample_size")
#show-figure("figure3")
#show-figure("figure4")

= Past the paper: tests of exact size <exact>

_This section is our own work, and not a reproduction._

Tests of different sizes cannot be compared by their power. The paper notes this, and leaves the
remedy aside for its cost. Under a flat curve and censoring at a pooled quantile, the law of a
strategy's largest $t$ depends on neither $lambda$ nor $sigma$. Its upper $alpha$ quantile in
simulated null trials is therefore a critical value of size $alpha$. Under other censoring rules,
this holds at the simulated $lambda$ and $sigma$ only.

#if study.calibrate [
  We take each critical value from #thousands(study.replicates) null trials that serve no other
  purpose, and add its error to that of each rate.
  #span("calibrated_size")[The calibrated type I error]
  #if facts.ranges.calibrated_size != none [Its Monte Carlo error is at most #facts.ranges.calibrated_size.mcse.]
]

A real trial needs no model for this. If doses were assigned at random and censoring does not depend
on dose, then under a flat curve every reassignment of the subjects to the arms is as likely as the
one observed. Repeating the analysis for random reassignments gives an exact p-value, whatever the
law of the times. The command `mcpmod analyze` reports it.
#if facts.ranges.at("permutation_size", default: none) != none [
  #let small = facts.config.studies.permutation
  We checked it in #thousands(small.replicates) trials per cell, with #small.permutations
  permutations each. #span("permutation_size")[The size of the permutation test] Its Monte Carlo
  error is at most #facts.ranges.permutation_size.mcse.
  #span("permutation_nominal")[In the same trials, the size at the nominal critical value]
]

#if facts.hardest != none {
  let hardest = facts.hardest
  block(breakable: false, above: 1.4em, {
    caption("Table B")[Power at the nominal → at the calibrated critical value, among analysed trials (#hardest.where).]
    ruled(hardest.headings, hardest.rows)
  })
}
#show-figure("figureA")

= Misprints <misprints>

The formulas above are the corrected ones. The project's tests hold them to finite differences, to
exact moments for one arm, and to the values of the R packages survival, DoseFinding and MCPModBC.

#caption("Table C")[What the paper prints, what is right, and how one can tell.]
#ruled(("Where", "Printed", "Right", "Evidence"), flush: 4, columns: (0.75fr, 1fr, 1.1fr, 1.5fr), pad: 4pt, (
  ([Table 1], [top response 2.96 and $Delta$ = 0.693, which read 4 and 2 as time ratios],
    [hazard ratios 4 and 2, so effects of $sigma log 4$ and $sigma log 2$],
    [The paper's text gives hazard ratios and a top response of 2.26#if facts.readings.len() > 0 [; Table D tries both]. The true MEDs are the same either way.]),
  ([Table 1], [exponential: 10% at $x_1$], [10% at dose 50], [Only dose 50 gives the printed $delta$ = 22.756.]),
  ([Table 1], [logistic: $E_0$ = 1.569], [that is the curve at dose 0; $E_0$ is lower], [The logistic function is not zero at dose 0.]),
  ([Table 1], [no MED for the line], [half the top dose], [$Delta$ is half the largest effect.]),
  ([Weights], $w'' = -w' (h - 1) slash sigma$, $w'' = +w' (h - 1) slash sigma$, [Differentiate $w'$. The paper's supplement has the right sign.]),
  ([Wald tests], [$"Cov"_2^(-1)$ inside the braces], $"Cov"_2$, [The braces are inverted, so they must hold a covariance, as in the supplement.]),
  ([Wald tests], [$p$ degrees of freedom], [the rank of $C$], [The quadratic form has that rank.]),
  ([MCP step], [a squared statistic], [the signed $t$], [The stated alternative is one-sided, and so is the authors' package.]),
  ([Likelihood], [$-n log sigma$ inside the sum], $-log sigma$, [The density has one factor $1 slash sigma$ per event.]),
  ([Hybrid censoring], $q = P(W_((r)) <= log L)$, [its complement], [Otherwise types I and II would not be $q = 1$ and $q = 0$.]),
  ([Beta shape], [the factor $beta(delta_1, delta_2)$], $(delta_1 + delta_2)^(delta_1 + delta_2) slash (delta_1^(delta_1) delta_2^(delta_2))$, [This makes the peak 1, as the printed $E_"Max"$ needs.]),
  ([Rayleigh mean], $lambda sqrt(pi slash 2)$, $lambda sqrt(pi) slash 2$, [The mean is $lambda Gamma(1 + sigma)$ with $sigma = 1 slash 2$.]),
  ([Supplement], [$kappa_(r,s)$ negative; $R^top W R$], [positive; $sigma^(-2) R^top W R$], [Both are parts of $K = sigma^(-2) X^top W X$.]),
))

#if facts.readings.len() > 0 {
  block(breakable: false, above: 1.4em, {
    caption("Table D")[
      The two readings of Table 1. The last two columns give the value least favourable to the
      claim, with the largest effect at #fixed(derived.max_effect) (our main study) and at
      #fixed(facts.studies.table1.max_effect) (the study `table1`).
    ]
    ruled(("The paper's claim", "Paper", "As simulated", "As printed"), facts.readings, columns: (1fr, auto, auto, auto))
  })
}

= Audit of the paper's claims <audit>

Each claim is a bound on estimates, or on their differences between strategies. It _differs_ if a
bound is broken by more than the rounding of the paper's figure and the Monte Carlo error of both
studies, allowing for the number of comparisons. It is _inconclusive_ if our error is too large to
tell, and _reproduced_ otherwise. One cell is enough to make a claim about all cells differ, so the
note says how many fail. Where the paper has a word and no number, the number in brackets is our
reading. We could not see the paper's figures or the supplement's tables, so the audit rests on its
text.

#caption("Table E")[The audit. "Ours" is the value that is least favourable to the claim.]
#{
  set table.cell(breakable: false)
  ruled(
    ("Claim", "Paper", "Ours", "Verdict", "Note"), flush: 5, size: 8pt, pad: 3.2pt,
    columns: (2.1fr, 0.8fr, 0.62fr, auto, 2.5fr),
    facts.claims.map(c => (c.claim, c.paper, c.ours, if c.verdict == "differs" { strong(c.verdict) } else { c.verdict }, c.note)),
  )
}

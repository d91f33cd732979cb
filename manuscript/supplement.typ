#import "common.typ": *
#show: manuscript.with("Supplement to the reproduction: the regression study")

#let study = facts.config.regression

= Design

The supplement of #cite(<diniz2023>, form: "prose") studies the five strategies in ordinary censored
Weibull regression. Our report gives their formulas and audits the claims. In this study, MLE takes
the expected information, so its covariance is $K^(-1)$.

Each cell has #thousands(study.replicates) replicates. A model has $p$ = #listed(study.p) standard
normal covariates and no intercept. Its coefficients are the first $p$ of
(#study.beta.map(str).join(", ")). The values of $sigma$ are #listed(study.sigma), and the censored
shares are #listed(study.censoring).

A Wald test of $C beta = C beta_0$, for an estimate $b$ with the covariance $V$, refers

$ (C b - C beta_0)^top (C V C^top)^(-1) (C b - C beta_0) $

to the $chi^2$ law whose degrees of freedom are the rank of $C$. Here $C$ picks the first $q$
coefficients. For power, those equal $psi$ = #listed(study.psi) and the others are zero. The
distances between two covariance matrices, with the difference $D$, are

$ d_1 = max_i abs(D_(i i)), quad d_2 = sqrt(sum_(i, j) D_(i j)^2), quad d_3 = sum_(i, j) abs(D_(i j)). $

== Our assumptions

The copy of the paper that we had lacks the supplement's figures and tables, and its text does not
give the following. Each is a setting in `config.yaml`. Our numbers can therefore be compared with
the paper's statements, but not with its tables.

#let meaning = (
  redrawn: "drawn again in every replicate", fixed: "drawn once for each n and p",
  true_values: "the first q coefficients equal their true values", zero: "the first q coefficients are set to zero",
)
#ruled(("Assumption", "Value", "Setting"), flush: 3, columns: (1fr, 1.6fr, auto), size: 9.5pt, pad: 3.5pt, (
  ("Sample sizes", listed(study.n), `n`),
  ("Covariates", meaning.at(study.covariates), `covariates`),
  ("End of follow-up", if study.censoring_rule == "pooled" [the quantile of each sample's times] else [the quantile of the population], `censoring_rule`),
  ([$sigma$ in the fit], [#listed(study.sigma_methods)\; the figures use the first], `sigma_methods`),
  ("Level of the tests", str(study.alpha), `alpha`),
  ("Coefficients tested", [$q$ = #listed(study.q)], `q`),
  ("Null hypothesis for size", meaning.at(study.size_null), `size_null`),
  ("Sample sizes for power", listed(study.power_n), `power_n`),
  ([$sigma$ in the fit, for power], listed(study.power_sigma_methods), `power_sigma_methods`),
  ("Average of the estimated covariances", words(study.covariance_average), `covariance_average`),
))

= Results

Each line gives the extremes over all cells and strategies. The file `results/regression.csv`
holds every estimate with its Monte Carlo error and denominator, and the failures by cause.

#spans(
  regression_convergence: [The share of replicates analysed],
  regression_bias: [The bias of a coefficient],
  regression_rmse: [The RMSE of a coefficient],
  regression_size: [The type I error],
)

A covariance that is not positive definite gives no test, and counts as a failure. It still enters
the average in Table S1, which trims nothing.

#for name in facts.figures.keys().filter(name => name.starts-with("figureS")) { show-figure(name) }

#for name in ("tableS1", "tableS2", "tableS3") {
  pagebreak(weak: true)
  let count = facts.tables.at(name).headings.len()
  let keys = facts.tables.at(name).groups.first().last()
  show-table(name, size: 7.5pt, pad: 1.7pt, columns: (auto,) * keys + (1fr,) * (count - keys))
}

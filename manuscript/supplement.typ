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

The file `results/regression.csv` holds every estimate with its Monte Carlo error and denominator,
and the failures by cause. Unless a table says otherwise, $sigma$ in the fit is the first of the
settings above.
#if holds("regression-analysed") [MLE, BCE and Firth analyse over 99% of the replicates in every cell.]

*Bias and RMSE* (the figures).
#if reproduced("regression-bias", "regression-rmse") [
  The corrections do what the paper says. BCE and Firth each have less bias than MLE in at least
  #claim("regression-bias").ours comparisons, and a lower RMSE in #claim("regression-rmse").ours.
] else [The figures compare BCE and Firth with MLE, coefficient by coefficient.]

*Covariance* (Table S1).
#if reproduced("regression-covariance-mle", "regression-covariance-bce") [
  $"Cov"_2$ is nearer than $K^(-1)$ to the empirical covariance, in
  #claim("regression-covariance-mle").ours comparisons for the MLE and
  #claim("regression-covariance-bce").ours for BCE.
] else [The table compares $"Cov"_2$ and $K^(-1)$ with the empirical covariance.]
A covariance that is not positive definite gives no test, and counts as a failure. It still enters
the average in that table, which trims nothing.

*Type I error* (Table S2).
#if holds("regression-mle-liberal", "regression-bce2-size") and reproduced("regression-size") [
  The usual Wald test rejects too often, with a size of #between("regression-mle-liberal", digits: 3).
  BCE2 is nearer to the level in #claim("regression-size").ours comparisons, with a size of
  #between("regression-bce2-size", digits: 3).
] else [The table gives the size of each strategy's Wald test.]

*Power* (Table S3).
#if differs("regression-no-loss") [
  The paper finds no loss of power. At the nominal critical value we find that BCE2 loses up to
  #worst("regression-no-loss") against MLE.
  #if caused("tests of unequal size", "regression-no-loss") and holds("regression-equal-size") [
    That lead of MLE comes from rejecting too often. When each test takes its critical value from
    the cell with $psi = 0$, BCE2's power less MLE's ranges from #between("regression-equal-size").
    Read as a statement about tests of equal size, the paper's is right.
  ]
] else [The table gives the power of each strategy's Wald test.]

#if facts.by_sample_size != none {
  let sizes = facts.by_sample_size
  block(breakable: false, above: 1.4em, below: 1.4em, {
    caption("Table SA")[
      Our addition: BCE2 against MLE at other sample sizes, with $sigma = #sizes.sigma$ and a
      censored share of #sizes.censoring. Each value is the largest over $p$, $q$ and $psi$, so
      noise pushes it up. A power at equal size has a Monte Carlo error of up to
      #decimals(sizes.error, 3). A dash marks a size at which power was not simulated.
    ]
    ruled(
      ("n", "MLE", "BCE2", "at the nominal value", "at equal size"), sizes.rows,
      groups: (("", 1), ("Type I error", 2), ("Power lost by BCE2", 2)),
    )
  })
}

#for name in facts.figures.keys() { show-figure(name) }

#for name in ("tableS1", "tableS2", "tableS3") {
  let count = facts.tables.at(name).headings.len()
  let keys = facts.tables.at(name).groups.first().last()
  show-table(name, size: 7.5pt, pad: 1.7pt, columns: (auto,) * keys + (1fr,) * (count - keys))
}

#back-matter()

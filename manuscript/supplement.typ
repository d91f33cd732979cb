#import "common.typ": *
#show: manuscript.with("Supplement to the reproduction: the regression study")

#let study = facts.config.regression

// The audit counts comparisons as "403 of 405".
#let in-how-many(name) = if float(claim(name).holds_in) == 1 [all #claim(name).ours.split().last()] else { claim(name).ours }

= Design

The supplement of #cite(<diniz2023>, form: "prose"), hereafter "the paper", evaluates the five strategies
in ordinary censored Weibull regression. Our main report defines the strategies and assesses the claims.
In this study MLE uses the expected information, so its covariance matrix is $K^(-1)$.

Each cell of the design had #thousands(study.replicates) replicates. The models had $p$ = #listed(study.p)
standard normal covariates and no intercept, and their coefficients were the first $p$ elements of
(#minus-signs(study.beta.map(str).join(", "))). The values of $sigma$ were #listed(study.sigma), and the censoring
rates were #rates(study.censoring).

For an estimate $b$ with covariance matrix $V$, the Wald test of $C beta = C beta_0$ compares

$ (C b - C beta_0)^top (C V C^top)^(-1) (C b - C beta_0) $

with a $chi^2$ distribution whose degrees of freedom are the rank of $C$. Here $C$ selects the first $q$
coefficients. To estimate power, these were set to $psi$ = #listed(study.psi), and the others to zero.
The distance between two covariance matrices with difference $D$ was measured in three ways:

$ d_1 = max_i abs(D_(i i)), quad d_2 = sqrt(sum_(i, j) D_(i j)^2), quad d_3 = sum_(i, j) abs(D_(i j)). $

== Assumptions

The figures and tables of the paper's supplement were not available to us, and its text does not specify
the following details, each of which is a setting in `config.yaml`. Our results can therefore be
compared with the claims of the paper, but not with its tables.

#let meaning = (
  redrawn: "redrawn in every replicate", fixed: "drawn once for each n and p",
  true_values: "the first q coefficients equal their true values", zero: "the first q coefficients are set to zero",
  mean: "the mean", median_of_means: "the median of the means of 20 batches",
  known: "known", jackknife: "estimated by the jackknife", mle: "estimated by maximum likelihood",
)
#let sigmas(methods) = methods.map(method => meaning.at(method)).join(", or ")
#ruled(("Assumption", "Value", "Setting"), flush: 3, columns: (1fr, 1.6fr, auto), size: 9.5pt, pad: 3.5pt, (
  ("Sample sizes", listed(study.n), `n`),
  ("Covariates", meaning.at(study.covariates), `covariates`),
  ("End of follow-up", if study.censoring_rule == "pooled" [the quantile of each sample's times] else [the quantile of the population], `censoring_rule`),
  ([$sigma$ in the fit], sigmas(study.sigma_methods), `sigma_methods`),
  ("Significance level", str(study.alpha), `alpha`),
  ("Coefficients tested", [$q$ = #listed(study.q).replace("p-1", "p − 1")], `q`),
  ("Null hypothesis", meaning.at(study.size_null), `size_null`),
  ("Sample sizes for power", listed(study.power_n), `power_n`),
  ([$sigma$ in the fit, for power], sigmas(study.power_sigma_methods), `power_sigma_methods`),
  ("Average of the estimated covariances", meaning.at(study.covariance_average), `covariance_average`),
))

= Results

The file `results/regression.csv` gives every estimate with its Monte Carlo standard error and its
denominator, and the numbers of failures by cause. 
#if holds("regression-analysed") [MLE, BCE and Firth analysed over 99% of the replicates in every cell.]

== With $sigma$ #meaning.at(study.sigma_methods.first())

The figures and our assessment of the paper's claims use these cells.

*Bias and root mean squared error (RMSE).*
#if reproduced("regression-bias", "regression-rmse") [
  The corrections performed as the paper reports (see the figures). BCE and Firth each had a smaller
  bias than MLE in #in-how-many("regression-bias") comparisons or more, and a smaller RMSE in
  #in-how-many("regression-rmse").
] else [The figures compare BCE and Firth with MLE for each coefficient.]

*Covariance.*
#if reproduced("regression-covariance-mle", "regression-covariance-bce") [
  $"Cov"_2$ was closer than $K^(-1)$ to the empirical covariance matrix in
  #in-how-many("regression-covariance-mle") comparisons for the MLE and in
  #in-how-many("regression-covariance-bce") for the BCE (Table~S1).
] else [Table~S1 compares $"Cov"_2$ and $K^(-1)$ with the empirical covariance matrix.]
An estimated covariance matrix that is not positive definite yields no test and was counted as a
failure. It still enters the averages in that table, which are not trimmed.

*Type I error rate.*
#if holds("regression-mle-liberal", "regression-bce2-error-rate") and reproduced("regression-size") [
  The uncorrected Wald test was anticonservative, with type I error rates of
  #between("regression-mle-liberal", digits: 3) (Table~S2). BCE2 was closer to the nominal level in
  #in-how-many("regression-size") comparisons, with rates of #between("regression-bce2-error-rate", digits: 3).
] else [Table~S2 gives the type I error rate of the Wald test for each strategy.]

*Power.*
#if differs("regression-no-loss") [
  The paper reports no loss of power. At the nominal critical value, we found that BCE2 lost up to
  #worst("regression-no-loss") against MLE (Table~S3).
  #if caused("unequal type I error rates", "regression-no-loss") and holds("regression-calibrated") [
    This advantage of MLE is due to its inflated type I error rate. When each test was calibrated on
    the cell with $psi = 0$, the difference in power (BCE2 minus MLE) ranged from
    #between("regression-calibrated"). The claim of the paper therefore holds for tests with equal
    type I error rates.
  ]
] else [Table~S3 gives the power of the Wald test for each strategy.]
#if facts.by_sample_size != none [Table~SA extends this comparison to other sample sizes.]

#if facts.by_sample_size != none {
  let sizes = facts.by_sample_size
  block(breakable: false, above: 1.4em, below: 1.4em, {
    caption("Table SA")[
      BCE2 and MLE at other sample sizes (not in the paper), with $sigma = #sizes.sigma$, #meaning.at(study.sigma_methods.first()), and
      #fixed(100 * sizes.censoring)% censoring. Each value is the maximum over $p$, $q$ and $psi$, and
      is therefore biased upwards. The Monte Carlo standard error of a calibrated power is at most
      #decimals(sizes.error, 3). A dash marks a sample size at which power was not simulated.
    ]
    ruled(
      ("n", "MLE", "BCE2", "Nominal test", "Calibrated test"), sizes.rows,
      groups: (("", 1), ("Type I error rate", 2), ("Power lost by BCE2", 2)),
    )
  })
}

#if holds("regression-jackknife-mle", "regression-jackknife-bce2", "regression-jackknife-helps", "regression-jackknife-largest", "regression-jackknife-few-coefficients", "regression-jackknife-rmse") and study.sigma_methods.first() == "known" [
  == With $sigma$ estimated by the jackknife

  A real analysis must estimate $sigma$, and the type I error rates were then generally higher (Table~S2).
  The type I error rate of MLE was #between("regression-jackknife-mle", digits: 3), and that of BCE2
  #between("regression-jackknife-bce2", digits: 3). So BCE2 improved on MLE in every cell, but did not
  control the type I error rate. It reached #high("regression-jackknife-largest") in the test of six of
  seven coefficients on 20 subjects. For one of three coefficients, it was at most
  #high("regression-jackknife-few-coefficients", digits: 3). The Wald statistic makes no allowance for the
  variance of the estimate of $sigma$. For estimation, the corrections remained useful: BCE and Firth had a
  smaller RMSE than MLE for every coefficient.
]

#for name in facts.figures.keys() { show-figure(name) }

#for name in ("tableS1", "tableS2", "tableS3") {
  let count = facts.tables.at(name).headings.len()
  let keys = facts.tables.at(name).groups.first().last()
  show-table(name, size: 7.5pt, pad: 1.7pt, columns: (auto,) * keys + (1fr,) * (count - keys))
}

#back-matter()

#import "common.typ": *

= What controls the type I error rate <attribution>

The four corrected strategies differ from MLE in two ways at once. They correct the estimate or its
covariance matrix, and they replace $hat(sigma)$ by the jackknife estimate $sigma_J$. The paper does not
separate the two.
#if facts.attribution == none [The study `attribution` of our workflow does, but it is not part of this run.] else {
  let study = facts.attribution
  [
    We therefore analysed the same trials with each strategy and each value of $sigma$: the true one,
    $hat(sigma)$ and $sigma_J$. We added the strategy MLE1, which is $hat(beta)$ with the covariance
    matrix $K^(-1)$. It has no correction, so with $sigma_J$ it isolates the jackknife. There were
    #listed(study.sizes) subjects per dose, and #thousands(study.replicates) trials per cell.
    Figure~B and #table-label("attribution") give the results.

    #if holds("unaided", "jackknife-alone", "corrections-alone", "jackknife-and-corrections") [
      *With light censoring, the jackknife does most of the work.* With 5 subjects per dose and 10% censoring, MLE1 with
      $hat(sigma)$ had a type I error rate of #low("unaided", digits: 3). The jackknife alone lowered it to
      #low("jackknife-alone", digits: 3). The four corrections alone lowered it only to
      #bracketed(facts.findings.corrections-alone, digits: 3), and both together to
      #bracketed(facts.findings.jackknife-and-corrections, digits: 3). The reason is that $hat(sigma)$ is biased
      downwards, which shrinks every standard error, whereas the corrections treat $sigma$ as known.
    ]

    #if holds("bias-correction-idle", "firth-liberal-uncensored", "second-order-uncensored", "known-sigma-uncensored") [
      *Without censoring, correcting the bias does nothing for the test.* With equal arms, the correction
      then shifts every arm alike, and so cannot change a contrast. The type I error rates of BCE and Firth
      were within #high("bias-correction-idle", digits: 3) of that of MLE1. With 5 subjects per dose and
      the jackknife, Firth's test had a rate of #low("firth-liberal-uncensored", digits: 3), although the
      times were Weibull. The second-order covariance did help: MLE2 and BCE2 had rates of at most
      #high("second-order-uncensored", digits: 3), or #high("known-sigma-uncensored", digits: 3) with
      $sigma$ known.
    ]

    #if holds("nothing-to-correct") [
      *With 50% censoring, there is no excess to remove.* Even with $hat(sigma)$, no test had a type I error rate above
      #high("nothing-to-correct", digits: 3).
    ]

    #if study.power != none [
      #let power = study.power
      *What each ingredient does to power.* We compared calibrated tests over all trials, averaging over the
      #listed(study.curves.map(curve-name)) curves (Figure~B). Replacing $hat(sigma)$ by $sigma_J$ changed the power by
      #bracketed(power.jackknife), and adding the second-order covariance changed it by
      #bracketed(power.second_order). Firth's estimator gained #bracketed(power.firth) over MLE1, and
      most with #power.firth.where.
      #if holds("mle1-lost-when-sparse", "always-analysed") [
        Unlike MLE1, it can analyse a trial in which an arm has no event.
      ]
    ]

    *The simplest test that holds its level* is named in the last two columns of #table-label("attribution").
    #if holds("jackknife-alone", "firth-liberal-uncensored", "second-order-uncensored", "mle-near-level", "nothing-to-correct") [
      If a rate of up to 0.06 is acceptable, then with 5 subjects per dose the uncorrected MLE suffices at 25%
      and 50% censoring, and the jackknife alone at 10%. Without censoring, both the jackknife and the
      second-order covariance are needed. A test that holds its level may still be very conservative,
      and @exact shows what that costs.
    ]
  ]

  floating(side: auto, {
    caption(table-label("attribution"))[
      Type I error rates by strategy and estimator of $sigma$, with n subjects per dose. Their Monte Carlo
      standard errors are at most #decimals(study.error, 4). The last columns name the simplest test whose estimated rate is within the limit. From the simplest, the tests are MLE, MLE1 with the jackknife (J), a correction
      with $hat(sigma)$, and a correction with the jackknife. The corrections are tried in the order
      #listed(study.corrections).
    ]
    ruled(study.headings, study.rows, groups: study.groups, size: 8pt, pad: 2.4pt, columns: (1fr,) + (auto,) * (study.headings.len() - 1))
  })
  floating(side: auto, show-figure("attribution"))
}

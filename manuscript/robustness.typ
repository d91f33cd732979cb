#import "common.typ": *

= Robustness to a misspecified model <robustness>

The paper ends by calling for a study of model misspecification.
#if facts.robustness == none or facts.robustness.truths.len() == 0 [
  The target `robustness` of our workflow makes such a study. Its published table was not available when
  this report was built, so its results are not reported here.
] else {
  let study = facts.robustness
  let titles(truths) = listed(truths.map(truth => "“" + truth.title + "”"))
  let with-error(value) = [#decimals(value.estimate, 3) (#decimals(value.mcse, 3))]
  let named(value) = if value == none [none] else if value.strategy == "Firth" [Firth] else [
    #value.strategy #if value.estimate > 0 [+]#with-error(value)
  ]
  let holding = study.truths.filter(truth => not truth.liberal and not truth.loses_power)
  let liberal = study.truths.filter(truth => truth.liberal)
  let weaker = study.truths.filter(truth => truth.loses_power)
  let remedied = liberal.filter(truth => truth.strongest_valid != none)
  let unremedied = liberal.filter(truth => truth.strongest_valid == none)
  let in-words = (
    LogLogistic: "the log-logistic fit", LogNormal: "the log-normal fit", Cox: "the Cox fit",
    LogRankTrend: "the log-rank test for trend", Dunnett: "Dunnett’s test",
  )
  let by-strategy(truths, key) = {
    let name(truth) = in-words.at(truth.at(key).strategy, default: truth.at(key).strategy)
    let phrases = truths.map(name).dedup().map(each => [#each under #titles(truths.filter(truth => name(truth) == each))])
    phrases.join("; ", last: "; and ")
  }

  [
    We simulated the #study.truths.len() data-generating models, or _truths_, of #table-label("truths"), each with
    #listed(study.sizes) subjects per dose and at least #thousands(study.replicates) trials per cell.
    The comparators were MCP-Mod on log-logistic, log-normal and Cox fits, the log-rank test for trend,
    and Dunnett's test on the Weibull fit. Figure~C and #table-label("robustness") summarise #source-of("robustness").

    *Which tests hold their level.* We say that a test holds its level under a truth if, at every sample
    size, its type I error rate is at most #fixed(study.limit), allowing two Monte Carlo standard errors.
    #let tally(strategy) = [#in-words.at(strategy, default: strategy) under #study.held.at(strategy)]
    #let named-tests = ("Cox", "LogRankTrend", "Firth", "MLE").filter(strategy => strategy in study.held)
    Of the #study.truths.len() truths, the level was held by #named-tests.map(tally).join(", ", last: " and ").
    Truths that differ only in their curve share one flat scenario, and each is counted.
    #if liberal.len() > 0 [
      #let worst = liberal.sorted(key: truth => truth.type_i_error.estimate).last()
      Firth's largest rate was #decimals(worst.type_i_error.estimate, 2), under #titles((worst,)).
    ]

    *When the paper's advice holds.* We say that the advice to use Firth's estimator holds if its test holds
    its level and its calibrated power is within #study.most_loss of that of MCP-Mod on any other fit,
    with the same allowance.
    #if holding.len() == 0 [It held under none of the truths.] else [It held under #titles(holding).]
    #if weaker.len() > 0 [
      Under #weaker.len() of the other truths, Firth's test fell short in power, by up to
      #decimals(calc.max(..weaker.map(truth => truth.strongest.estimate)), 2).
    ]

    #if holding.len() < study.truths.len() [
      *What to use otherwise.*
      #if remedied.len() > 0 [
        Where Firth's test was anticonservative, the most powerful choice that held its level at the nominal
        critical value was #by-strategy(remedied, "strongest_valid").
      ]
      #if unremedied.len() > 0 [No strategy held its level under #titles(unremedied).]
      #if weaker.len() > 0 [
        Where Firth's test lost power, MCP-Mod had the most calibrated power with #by-strategy(weaker, "strongest").
      ]
      The truth is not known in advance, and a real trial cannot be calibrated against it. A permutation
      test holds its level under any distribution that all arms share, and `mcpmod analyze` combines the
      Weibull statistic with a rank statistic in such a test (@real-trial).
    ]

    Three cautions apply. The log-rank test for trend and Dunnett's test estimate no dose, and each suits
    only some curves: the first a steady rise, and the second an early plateau or peak. Where $sigma$ changes with dose, the flat curve has equal medians but unequal
    distributions, so a rejection is an error only as a statement about medians. Finally, the true MED is
    defined by a ratio of medians, whereas Cox's model estimates the dose with the corresponding Weibull
    hazard ratio, which under other distributions is another dose.
  ]

  floating({
    caption(table-label("truths"))[
      The truths, at doses #study.doses.map(listed).join([, or ]). Each was also simulated with a flat curve.
      A distribution other than the Weibull has the median and the standard deviation of log time of a
      Weibull distribution with the given $sigma$. Where $sigma$ changes with dose, it is listed by arm. No
      event precedes the lag, and survivors never have the event. The medians, of the subjects who do, are
      those of the control and at the maximum effect. A list of numbers gives the proportion of
      that effect which a curve reaches at each dose above the control.
    ]
    ruled(
      ("Truth", "Distribution", [$sigma$], "Lag", "Survivors", "Follow-up", "Medians", "Curve"),
      flush: 8, columns: (1fr,) + (auto,) * 7, size: 7.5pt, study.truths.map(truth => (truth.title, ..truth.parameters)),
    )
  })
  floating({
    caption(table-label("robustness"))[
      Firth's strategy and its best alternatives. The type I error rate is Firth's largest over the sample
      sizes. The most powerful strategies are those with the highest mean calibrated power, among
      the fits for MCP-Mod and among all the tests that hold their level, and are given with their largest difference from Firth. The last
      column gives the lowest mean RMSE of the MED, as a multiple of Firth's. Monte Carlo standard errors
      are in parentheses.
    ]
    ruled(
      ("Truth", "Advice holds", "Type I error rate", "Most powerful fit", "Most powerful valid test", "Best MED"),
      flush: 6, columns: (1fr,) + (auto,) * 5, size: 7.5pt,
      study.truths.map(truth => (
        truth.title, if truth in holding [yes] else [no], with-error(truth.type_i_error),
        named(truth.strongest), named(truth.strongest_valid),
        if truth.med == none [–] else [#truth.med.strategy #decimals(truth.med.ratio, 2)],
      )),
    )
  })
  floating(side: auto, {
    fitted(study.figure)
    v(-0.8em)
    text(size: 9pt)[*Figure C.* #study.caption]
  })
}

#import "common.typ": *

= Discussion

== Choice of strategy and test

#if holds("always-analysed", "firth-most-powerful-correction", "firth-no-loss-after-calibration", "permutation-error-rate") and reproduced("size-controlled") [
  In the paper's design, our results support the authors' recommendation of Firth's estimator. It can
  analyse trials that the other corrections cannot, and after calibration it is about as powerful as MLE
  or more so. With the jackknife, Weibull times and 10% to 50% censoring, its type I error rate was at
  most 0.05.
  #if holds("corrections-alone", "firth-liberal-uncensored") [
    That control is not a property of the estimator. With 5 subjects per dose, it was lost without the
    jackknife at 10% censoring, and with the jackknife when no time was censored (a rate of
    #low("firth-liberal-uncensored", digits: 3)).
  ]
  We therefore recommend an exact test, which for a real trial is the permutation test. It costs
  computing time, and is valid under any distribution that the arms share if their follow-up is alike.
] else [This run does not support a general recommendation.]
#if facts.advice != none [
  #table-label("advice") weighs power as well as the type I error rate, and shows where MLE or Firth can do without an exact test.
]
#if "paper/sample_size" in facts.tables [
  #table-label("paper/sample_size") gives the sample size that each strategy requires at the nominal critical value.
]
#if holds("shape-seldom-found", "med-imprecise") [
  Whichever test is used, a trial with up to 25 subjects per dose can detect a dose-response signal far
  more reliably than it can identify the model or estimate the MED. The MED should therefore be
  reported with a confidence interval.
]

#if facts.advice != none {
  floating({
    caption(table-label("advice"))[
      Where the nominal critical value suffices. MLE or Firth is adequate if its type I
      error rate is at most #fixed(facts.advice.liberal) and, for every curve, its power is within
      #facts.advice.gain of that of the calibrated Firth test. "Either" means that both are adequate.
      "Exact" means that neither is, and that Firth should be used with an exact test.
    ]
    ruled(facts.advice.headings, facts.advice.rows)
  })
}
#if "paper/sample_size" in facts.tables { floating(show-table("paper/sample_size", size: 8pt, pad: 2.2pt)) }

== Analysis of a real trial <real-trial>

The main study varies only the dose-response curve, the sample size and the censoring. A separate
validation study applies the command `mcpmod analyze` to a wider range of simulated trials, with unequal
follow-up, large effects, covariates, litters, cages, periodic inspections, other distributions,
long-term survivors and toxic or lethal doses. The command combines the Weibull statistic with a rank statistic in one permutation
test. The study estimates the error rates and the power of its tests, and the coverage of its 95%
confidence intervals.
#if facts.validation == none [
  Its published table was not available when this report was built, so its results are not reported here.
] else [
  #let measures = facts.validation.measures
  #let missed = measures.values().filter(measure => measure.missed > 0)
  #table-label("validation") summarises #source-of("validation").
  #if facts.validation.warning != "" [*#facts.validation.warning.*]
  #if "size" in measures [
    Over the #measures.size.cells cells with a flat curve, the type I error rate ranged from
    #decimals(measures.size.low, 3) to #decimals(measures.size.high, 3).
    #if measures.size.too_high == 0 [It nowhere exceeded its target by more than two Monte Carlo standard errors.] else [
      In #measures.size.too_high of them, it clearly exceeded its target.
    ]
  ]
  #if facts.validation.power != none [
    In the cell chosen to assess power (#facts.validation.power.cell), the power was
    #decimals(facts.validation.power.estimate, 2).
  ]
  #if missed.len() == 0 [Every cell met its target, within Monte Carlo error.] else [
    A target was missed by more than two Monte Carlo standard errors in
    #missed.map(measure => measure.missed).sum() of
    #measures.values().map(measure => measure.cells).sum() estimates. For trials like those of the
    studies named in the table, the nominal level should be regarded as approximate.
  ]
  #floating({
    caption(table-label("validation"))[
      Validation of `mcpmod analyze` in #facts.validation.studies.len() simulation studies, which are
      named as in `validation.yaml`. The target for coverage is 0.92 with fewer than 10 subjects per dose, and
      0.9 for the MED and for times that are not Weibull.
    ]
    ruled(
      ("Measure", "Target", "Range", "Cells missing the target", "Studies concerned"), flush: 5, columns: (auto,) * 4 + (1fr,),
      measures.values().map(measure => (
        measure.title, measure.target, [#decimals(measure.low, 3) to #decimals(measure.high, 3)],
        [#measure.missed of #measure.cells], measure.missed_in.join(", ", default: "–"),
      )),
    )
  })
]

== Limitations

We compared our results with the text of the paper alone, and a statement that summarises a figure may
have been intended more loosely than our criterion takes it. The criteria, and the interpretations of
words such as "negligible", are model-labelled: a language model derived them from the text, and the
authors have not confirmed them. @claims gives the value at which each interpretation would change a
verdict. Parts of the protocol come from the authors' package (@departures), so the reproduction is
not independent of it in those respects, and the sample sizes of the regression study are our assumption. We ran the
package in only a few cells, with a few thousand trials each, so it cannot resolve small differences.
Our emulation of how R treats an arm without events is approximate. Finally, like those of the paper,
our recommendations rest on one set of doses, one effect size and a candidate set that includes the
true model.

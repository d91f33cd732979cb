#import "common.typ": *

= Discussion

*Which strategy and test.*
#if holds("always-analysed", "firth-most-powerful-correction", "firth-no-loss-at-equal-size", "permutation-size") and reproduced("size-controlled") [
  We agree with the authors: use Firth. It analyses trials that the other corrections cannot, keeps
  its size, and is about as powerful as MLE at equal size, or more so. We would add a test of exact
  size, which for a real trial is the permutation test. It costs only computing time, and does not
  rest on the Weibull model.
] else [This run does not support a general recommendation.]
#if facts.advice != none [
  Table~E shows, by sample size and censoring, the simplest test that is adequate in our scenarios.
]
#if "paper/sample_size" in facts.tables [
  Table~F gives the size of trial that each strategy needs at the nominal critical value.
]
#if holds("shape-seldom-found", "med-imprecise") [
  Whatever the test, a trial of up to 25 per dose can show a signal far better than it can name the
  curve or place the MED. Its MED should be reported with an interval.
]

#if facts.advice != none {
  floating({
    caption("Table E")[
      Which test to use. MLE or Firth at the nominal critical value is adequate if its size is at
      most #fixed(facts.advice.liberal) and, for every curve, its power is within
      #facts.advice.gain of calibrated Firth's. "Either" means that both are. "Exact" means that
      neither is: use Firth with a test of exact size.
    ]
    ruled(facts.advice.headings, facts.advice.rows)
  })
}
#if "paper/sample_size" in facts.tables { floating(show-table("paper/sample_size", size: 8pt, pad: 2.2pt)) }

*Analysing a real trial.* The study above varies only the curve, the size and the censoring. The
workflow's target `validation` runs the code of `mcpmod analyze` on a wider range of simulated trials, with
unequal follow-up, large effects, covariates, litters, cages and inspection times. It measures the size of its conclusion and the coverage of its 95% intervals.
#if facts.validation == none [
  Its published table was not at hand when this report was built, so we say nothing of its results.
] else [
  #let measures = facts.validation.measures
  #let missed = measures.values().filter(measure => measure.missed > 0)
  It is not part of this run: Table~G comes from its published table, `results/published/validation.csv`.
  #if facts.validation.warning != "" [*#facts.validation.warning.*]
  #if "size" in measures [
    Over #measures.size.cells cells with a flat curve, the size ranges from
    #decimals(measures.size.low, 3) to #decimals(measures.size.high, 3), and it is clearly over its
    target in #if measures.size.too_high == 0 [none] else [#measures.size.too_high] of them.
  ]
  #if facts.validation.power != none [
    In the study `power` (#facts.validation.power.cell), a signal is found in a share of
    #decimals(facts.validation.power.estimate, 2).
  ]
  #if missed.len() == 0 [Every cell meets its target, within Monte Carlo error.] else [
    A target is missed by more than two Monte Carlo errors in
    #missed.map(measure => measure.missed).sum() of
    #measures.values().map(measure => measure.cells).sum() estimates. In trials like those of the studies that the table names, the stated level should be
    taken as approximate.
  ]
  #floating({
    caption("Table G")[
      The published validation of `mcpmod analyze`, over the studies #listed(facts.validation.studies).
      Of two targets for coverage, the lower is for fewer than 10 subjects per dose.
    ]
    ruled(
      ("Measure", "Target", "Range", "Cells that miss", "In the studies"), flush: 5, columns: (auto,) * 4 + (1fr,),
      measures.values().map(measure => (
        measure.title, measure.target, [#decimals(measure.low, 3) to #decimals(measure.high, 3)],
        [#measure.missed of #measure.cells], measure.missed_in.join(", ", default: "–"),
      )),
    )
  })
]

*Limits of this work.* We compare with the paper's text alone, and a statement that summarises a figure
may have been meant more loosely than our rule takes it. The rules, and the readings of words such as
"negligible", are model-labelled; @claims gives the value at which each reading would flip a verdict.
The censoring scheme and the jackknife come from the authors' package, and not from the paper. The
supplement's sample sizes are our assumption. We ran that package in few cells, and at a few thousand
trials each, so it cannot settle small differences. Our model of R's empty arm is an approximation.
The advice above rests on one set of doses, one size of effect and candidates that include the true
curve, as the paper's does.

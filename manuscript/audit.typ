#import "common.typ": *

= Assessment of the paper's claims <audit>

The figures of the paper and the tables of its supplement were not available to us, so the assessment
rests on its text. We expressed each claim as a bound on estimates, or on differences between
strategies. A claim _differs_ if its bound is violated by more than the rounding in the paper and the
Monte Carlo error of both studies, allowing for the number of comparisons. It is _inconclusive_ if our
Monte Carlo error is too large for a decision, and _reproduced_ otherwise. Like the authors, we compared
power in dose finding only among tests that controlled the type I error rate. This criterion is strict,
because a single cell can refute a claim about all cells, so we also report the proportion of
comparisons in which each claim holds. We call the claims in the abstract and the concluding remarks
_conclusions_ (#table-label("conclusions")), and the others _details_. @claims lists them all.

#let conclusions = facts.claims.filter(claim => claim.weight == "conclusion")
#let proportion(claim) = if claim.holds_in == "" { "–" } else { decimals(float(claim.holds_in), 3) }
#floating({
  caption(table-label("conclusions"))[
    The conclusions of the paper, paraphrased, with the proportion of comparisons in which each holds.
    Here n is the number of subjects per dose.
  ]
  ruled(
    ("Conclusion", "Holds in", "Verdict", "Cause"), flush: 4, columns: (1fr, auto, auto, 3.1cm), size: 8pt,
    conclusions.map(claim => (claim.claim, proportion(claim), claim.verdict, claim.cause)),
  )
})

We tested each possible explanation of a discrepancy in a further simulation experiment: power after
calibration; model selection and the MED among the trials in which all strategies found a signal;
convergence under an emulation of how R treats an arm without events; and the regression study at other
sample sizes. An explanation was accepted if it at least halved the proportion of estimates that violate
the bound. We also ran the authors' package, MCPModBC 1.1, in some of the disputed cells. This version
postdates the paper and may not be the code that produced its figures. Where one of our choices
accounts for a discrepancy, we report that choice as the cause in preference to any other.

#let differing = facts.claims.filter(claim => claim.verdict == "differs")
#let count(cause, weight) = differing.filter(claim => claim.cause == cause and claim.weight == weight).len()
#if differing.len() > 0 {
  let causes = facts.causes.pairs().filter(((cause, _)) => differing.any(claim => claim.cause == cause))
  floating({
    caption(table-label("causes"))[Numbers of claims that differ from our results, by cause.]
    ruled(
      ("Cause", "Evidence", "Conclusions", "Details"), flush: 2, columns: (auto, 1fr, auto, auto),
      causes.map(((cause, meaning)) => (cause, meaning, str(count(cause, "conclusion")), str(count(cause, "detail")))),
    )
  })
  [#table-label("causes") classifies the discrepancies by cause.]
} else [No claim differs in this run.]
#if caused("contradicted by the authors' own code", "power-no-loss", "size-nearer", "med-bias-alike", "med-rmse-alike") [
  Four conclusions about censoring of up to 25% differ both from our results and from those of the
  authors' package. The bias-corrected strategies did lose power (by up to #worst("power-no-loss")),
  correction could move the type I error rate away from 0.05, and the relative bias of the MED differed
  between strategies (by up to #worst("med-bias-alike")), as did its RMSE.
]
#if caused("our treatment of an arm without events", "convergence-25-firth", "convergence-50-corrected") [
  The discrepancies in the convergence of Firth's estimator arise from arms without events: our implementation
  finds the root in trials in which the R code fails.
]
#if caused("our interpretation of the wording", "selection-10") [
  One discrepancy depends on the interpretation of a word. At 10% censoring, the probabilities of
  selecting the true shape differed by up to #worst("selection-10"), which could reasonably be called
  negligible.
]

#if caused("contradicted by the authors' own code", "selection-50", "power-25-alike") [
  Where the package contradicts the text, it agrees with our implementation, which suggests that the
  text overstates the results. For example, the paper reports negligible differences in power with 10
  or more subjects per dose at 25% censoring, and differences in model selection of at most 0.02 with 15
  to 25 subjects per dose at 50% censoring. We found differences of up to #worst("power-25-alike") and
  #worst("selection-50"), respectively.
]
#if differs("size-nearer") and reproduced("size-25-conservative") [
  On the type I error rate, the results section of the paper agrees with our finding that the corrected
  tests are more conservative at 25% censoring; only its concluding summary claims more.
]
#if caused("unequal type I error rates", "regression-no-loss") [
  In regression, the higher power of the uncorrected test is due to its inflated type I error rate, as
  our supplement shows.
]
#if differing.any(claim => claim.cause == "unexplained") [
  For the claims that remain unexplained, no estimate is further than
  #decimals(facts.unexplained_gap, 3) from the published value.
]

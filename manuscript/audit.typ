#import "common.typ": *

= Audit of the paper's claims <audit>

We could not see the paper's figures or the supplement's tables, so the audit rests on its text. Each
claim is a bound on estimates, or on their differences between strategies. It _differs_ if the bound
is broken by more than the paper's rounding and the Monte Carlo error of both studies, allowing for
the number of comparisons. It is _inconclusive_ if our error is too large to tell, and _reproduced_
otherwise. Like the authors, we compare power in dose finding only among tests that hold their size.
The standard is strict: one cell is enough to make a claim about all cells differ. So we also give the
share of comparisons in which it holds. We call the statements of the abstract and the concluding
remarks _conclusions_ (Table~C), and the others _details_. @claims lists them all.

#let conclusions = facts.claims.filter(claim => claim.weight == "conclusion")
#let share(claim) = if claim.holds_in == "" { "–" } else { decimals(float(claim.holds_in), 3) }
#floating({
  caption("Table C")[The paper's conclusions, in our words.]
  ruled(
    ("Conclusion", "Holds in", "Verdict", "Cause"), flush: 4, columns: (1fr, auto, auto, 3.1cm), size: 8pt,
    conclusions.map(claim => (claim.claim, share(claim), claim.verdict, claim.cause)),
  )
})

We put each explanation of a difference to an experiment: power at equal size; selection and the MED
among the trials that all strategies reject; convergence under a model of how R treats an empty arm;
and the regression study at other sample sizes. An explanation stands if it at least halves the
share of estimates that break the bound. We also ran the authors' package, MCPModBC 1.1, in some
of the disputed cells. That version is later than the paper, and may not be the code behind its
figures. Where a choice of ours accounts for a difference, we name that as the cause before any other.

#let differing = facts.claims.filter(claim => claim.verdict == "differs")
#let count(cause, weight) = differing.filter(claim => claim.cause == cause and claim.weight == weight).len()
#if differing.len() > 0 {
  let causes = facts.causes.pairs().filter(((cause, _)) => differing.any(claim => claim.cause == cause))
  floating({
    caption("Table D")[The claims that differ, by cause and weight.]
    ruled(
      ("Cause", "What was seen of the difference", "Conclusions", "Details"), flush: 2, columns: (auto, 1fr, auto, auto),
      causes.map(((cause, meaning)) => (cause, meaning, str(count(cause, "conclusion")), str(count(cause, "detail")))),
    )
  })
  [Table~D sorts the differences by cause.]
} else [No claim differs in this run.]
#if caused("our definition of an empty arm", "convergence-25-firth", "convergence-50-corrected") [
  Those on Firth's convergence come from our treatment of an empty arm: our Firth solves trials in
  which R's gives up.
]
#if caused("our reading of a word", "selection-10") [
  One on selection turns on a word. At 10% censoring, rates of selection differ by up to #worst("selection-10"),
  which a reader may well call negligible.
]
#if caused("contradicted by the authors' own code", "selection-50", "power-25-alike") [
  Where the package contradicts the text, our code and the authors' agree with each other, and it is
  the wording that goes too far. For example, the paper finds negligible differences in power from 10
  per dose at 25% censoring, and a lead in selection of 0.02 at most for 15 to 25 per dose at 50%. The
  gaps reach #worst("power-25-alike") and #worst("selection-50").
]
#if differs("size-nearer") and reproduced("size-25-conservative") [
  On type I error, the paper's own results section says what we find, that the corrected tests are
  the more conservative at 25% censoring. Only its closing summary says more.
]
#if caused("tests of unequal size", "regression-no-loss") [
  In regression, the power that the correction gives up is that of an oversized test, as our
  supplement shows.
]
#if differing.any(claim => claim.cause == "unexplained") [
  In the claims that remain unexplained, no estimate lies further than
  #decimals(facts.unexplained_gap, 3) from the paper's figure.
]

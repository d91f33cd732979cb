#import "common.typ": *

#let study = facts.config.studies.paper
#let cells = facts.studies.paper.curves.filter(curve => curve.scenario).len() * study.n_per_dose.len() * study.censoring.len()
#let verdicts(kind) = facts.claims.filter(claim => claim.verdict == kind).len()
#let robustness = facts.robustness

#let confirmed = holds("mle-liberal", "firth-most-powerful-correction") and reproduced("size-controlled")
#let attributed = confirmed and holds("jackknife-alone", "corrections-alone", "firth-liberal-uncensored")
#let compared = robustness != none and "Cox" in robustness.held and robustness.held.at("Firth", default: 0) < robustness.held.Cox

// The findings that this run supports, the most important first.
#let ranked = (
  if confirmed [
    the central finding is confirmed. With 5 subjects per dose and 10% censoring, the uncorrected test
    had a type I error rate of #low("mle-liberal", digits: 3), and no corrected test exceeded 0.05.
    Firth's was the most powerful correction.
  ],
  if attributed [
    most of that gain comes from the jackknife estimate of the scale, which only the corrected tests
    use. The jackknife alone gave #low("jackknife-alone", digits: 3), and the corrections alone
    #between("corrections-alone", digits: 3). Without censoring, Firth's test had a rate of
    #low("firth-liberal-uncensored", digits: 3) despite the jackknife.
  ],
  if compared [
    the gain depends on the model. Firth's test kept its rate within #fixed(robustness.limit) under
    #robustness.held.Firth of #robustness.truths.len() data-generating models, and MCP-Mod on Cox's model
    under #robustness.held.Cox.
    #let worst = robustness.truths.sorted(key: truth => truth.type_i_error.estimate).last()
    Firth's rate reached #decimals(worst.type_i_error.estimate, 2)#if worst.unequal_sigma [
      when the scale changed with dose at equal medians]#if "Cox" in worst.liberal_strategies [, where Cox's model failed too].
  ],
).filter(finding => finding != none)

#heading(numbering: none)[Abstract]

*Background.* #cite(<diniz2023>, form: "prose") proposed small-sample corrections of censored Weibull
regression for dose finding by multiple comparisons and modelling (MCP-Mod).

*Methods.* We reimplemented the corrections, simulated #cells settings with
#thousands(study.replicates) trials each, and assessed #facts.claims.len() claims of the paper.
#if attributed and compared [We then separated the ingredients of the tests, and varied the true model.]

*Results.*
#if not confirmed [This run does not suffice to confirm the main conclusions of the paper.]
#for (rank, finding) in ("First", "Second", "Third").zip(ranked) [#if ranked.len() > 1 [#rank,] else [In this run,] #finding]
Of the claims, #verdicts("reproduced") were reproduced#if verdicts("inconclusive") > 0 [, #verdicts("inconclusive") were inconclusive]
and #verdicts("differs") differed.
#if holds("mle2-loses-power") [
  The corrections can cost power: one lost #low("mle2-loses-power") at 50% censoring.
]

*Conclusions.*
#if confirmed [
  Firth's estimator with the jackknife held its level in the paper's design: Weibull times with one
  scale, and 10% to 50% censoring. Beyond that, we recommend a permutation test.
]
We also correct several misprinted formulas.

*Keywords:* bias reduction; dose finding; jackknife; replication study; Weibull regression.

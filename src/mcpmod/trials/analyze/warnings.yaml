# The text of each warning: what was observed, why it matters and what to do.
# warnings.py says when each is given, and fills in the fields. A key with _ is part of another text.
too_few_subjects: >-
  There are too few subjects: they can be allocated to the doses in only {ways:.0f} ways, so no
  permutation p-value can be below {smallest_p:.2g}. The test cannot be significant at level
  {alpha:g}. The trial needs more subjects.
too_few_clusters: >-
  There are too few clusters: they can be allocated to the doses in only {ways:.0f} ways, so no
  permutation p-value can be below {smallest_p:.2g}. The test cannot be significant at level
  {alpha:g}. The trial needs more clusters.
too_few_permutations: >-
  Only {used} permutations were analysed, so the test cannot be significant at level {alpha:g}.
  Increase --permutations.
nominal_test_of_clusters: >-
  The nominal test treats the variance between clusters as known, which inflates its type I error
  rate when there are few clusters. Leave --permutations at its default.
few_clusters: >-
  The variance between clusters is estimated with only {df:.1f} degrees of freedom. The confidence
  intervals allow for this, but can still be somewhat too narrow if the clusters differ in size or
  follow-up. A trial with more and smaller clusters would avoid this.
inspections_differ: >-
  Not all subjects were inspected at the same times. The fit allows for this, but the permutation
  test is exact only if the inspection times do not depend on dose. Check that no arm was inspected
  more often than another.
follow_up_differs: >-
  Follow-up ends earlier in some arms than in others (p {p}). The analysis allows for this, but no
  test is exact. All results assume that censored subjects had the same prognosis as those who
  stayed in the trial, so check why they were censored.
shape_differs: >-
  The variability of log survival time differs between the arms (p {p}), but the model assumes a
  common Weibull shape. One ratio per arm then describes only part of the effect, and the confidence
  intervals may be too narrow. Compare the Kaplan–Meier curves (--plot), and report them too.
poor_weibull_fit: >-
  The survival times depart from a Weibull distribution (p {p}). The permutation test remains valid.
  {advice}
_weibull: >-
  The ratios and the MED rely on that distribution, so see panel B of the plot (--plot) and report
  the Kaplan–Meier estimates too.
_other: >-
  The estimates above are from the {} model instead. Those of the paper's procedure are not.
long_term_survivors: >-
  The Kaplan–Meier medians at the doses {doses} are: {medians}. Report these first, with the
  survival curves (--plot). Some subjects survived far longer than the others (p {p}), as happens
  when a tumour does not take or a fraction is cured. The permutation test remains valid, but none
  of the models describes such survivors. If they are more than a few, or commoner at some doses,
  the ratios, the MED and their confidence intervals are unreliable.
unused_batch: >-
  The column '{name}' was not used, but its groups differ both in their doses and in their survival.
  A difference between experiments or batches can then pass for an effect of dose, or hide one, so
  do not rely on this analysis. If doses were randomised within each group, name the column with
  --block-column. If each group received one dose, name it with --cluster-column.
one_batch_per_dose: >-
  The column '{name}' has one value for each dose. If these are separate experiments, batches or
  tanks, no analysis can tell their differences from an effect of dose. If the column only labels the
  doses, the analysis stands.
heavy_ties: >-
  Many event times are tied ({value:.0%} of all pairs), but the model treats them as exact. If
  events were found at inspections, the medians are too long, by about half the time between
  inspections, and their confidence intervals often miss. The test and the ratios suffer much less.
  Give the time at which each subject was last seen alive with --last-seen-column.
poor_curve_fit: >-
  No significant candidate model fits the arms well (p {p}), so do not use the selected one to
  describe the curve. The MED above does not depend on it. See the ratios of the individual arms.
other_direction: >-
  Survival appears to {opposite} with dose (p {p}), but the one-sided test looks only in the
  opposite direction. The absence of a signal therefore does not mean no effect. If you had planned
  to test for this direction, give --direction {other}.
other_pattern: >-
  Survival differs between the arms (p {p}), but in a pattern that matches no candidate model. The
  absence of a signal therefore does not mean no effect. See the ratios of the individual arms, and
  check that the doses are labelled correctly. A model chosen after seeing these data needs a new
  trial to test it.
arm_without_events: >-
  There were no events at {doses}. The medians and ratios there have a one-sided confidence limit
  only, and the fitted curve may be too low. Report these limits. A point estimate would need longer
  follow-up.
arm_dead_at_first_inspection: >-
  At {doses}, all subjects had the event before the first inspection. The medians and ratios there
  have a one-sided confidence limit only. Report these limits. A point estimate would need earlier
  inspections.
median_past_follow_up: >-
  At {doses}, the fitted median lies beyond the end of follow-up. It is extrapolated from the
  model, which the data cannot check there. Prefer the ratios, or the survival
  probability at the end of follow-up.
small_for_mle: >-
  With {events} events, the confidence intervals of MLE (those of R's survreg) have less than 95%
  coverage. Use Firth, the default strategy.
level_without_events: >-
  There were no events where {levels}. That effect has a one-sided confidence limit only, and those
  subjects carry little information about dose. Merge the level with another, or leave the covariate
  out.
covariate_follows_dose: >-
  The covariate '{name}' is nearly confounded with dose, which explains {proportion:.0%} of its
  variance. Adjusting for it can mask an effect of dose, and reduces the power of the test. Leave it
  out if dose could have affected it.
blocks_without_events: >-
  In {lost} of the {blocks} blocks, there were no events or all subjects had the event before the
  first inspection. The effects of those blocks are not estimable, so the medians and the curve are
  less certain than their confidence intervals show. Report the test and the ratios, which compare
  subjects within blocks.
few_doses: >-
  With {count} doses, the data say little about the shape of the dose-response curve, so an MED
  between them is imprecise. The test is not affected. To estimate the MED, study four or more doses.
at_bound: >-
  The fit of the candidate model {name} lies on a parameter bound ({values}), so its parameters are
  not well determined. The test and the MED above do not depend on them.
med_below_lowest_dose: >-
  No dose between {control:g} and {lowest:g} was studied, so the MED has no lower confidence limit.
  To estimate it, study several doses below {lowest:g}{others}.
_others: ", and others up to {}"
med_past_top_dose: >-
  The fitted curve does not reach the target effect by the highest dose ({highest:g}), so the MED has
  no upper confidence limit. To estimate it, study doses from {low} upwards, including some above
  {highest:g}.

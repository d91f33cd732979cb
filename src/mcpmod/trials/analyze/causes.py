"""One cause gives one warning: the order of the warnings, and which stand for others."""

from collections.abc import Sequence

_OF_THE_CANDIDATE = "poor_curve_fit", "at_bound"
_OF_THE_MED = "med_below_lowest_dose", "med_past_top_dose", "few_doses"
_OF_THE_FIT = "shape_differs", "poor_weibull_fit"

# Every code, in the order of how much it can change the conclusion. Each covers the later warnings
# that its cause explains, or whose advice would be at odds with its own.
COVERS: dict[str, tuple[str, ...]] = {
    # The test can be wrong, or cannot be significant.
    "unused_batch": ("downturn", "other_direction", "other_pattern", *_OF_THE_FIT, *_OF_THE_MED),
    "one_batch_per_dose": (),
    "too_few_subjects": ("few_doses",),
    "too_few_clusters": ("few_clusters", "few_doses"),
    "too_few_permutations": (),
    "nominal_test_of_clusters": (),
    "downturn": ("other_pattern", *_OF_THE_CANDIDATE, "med_past_top_dose"),
    "other_direction": ("other_pattern",),
    "other_pattern": (),
    "covariate_follows_dose": (),
    "follow_up_differs": (),
    "inspections_differ": (),
    # The test holds, but the estimates may not.
    "no_model": (),
    "long_term_survivors": (
        *_OF_THE_FIT,
        "heavy_ties",
        "arm_without_events",
        "arm_dead_at_first_inspection",
        "median_past_follow_up",
        *_OF_THE_CANDIDATE,
        *_OF_THE_MED,
    ),
    "early_deaths": (*_OF_THE_FIT, *_OF_THE_CANDIDATE, *_OF_THE_MED),
    "too_few_for_comparisons": ("few_clusters",),
    "shape_differs": ("poor_weibull_fit",),
    "poor_weibull_fit": (),
    "heavy_ties": (),
    "small_for_mle": (),
    "few_clusters": (),
    "blocks_without_events": ("median_past_follow_up",),
    # The estimates hold, but some are missing.
    "level_without_events": (),
    "arm_without_events": (),
    "arm_dead_at_first_inspection": (),
    "med_below_lowest_dose": ("few_doses",),
    "med_past_top_dose": ("few_doses",),
    "few_doses": (),
    # These concern only what the details show.
    "median_past_follow_up": (),
    "poor_curve_fit": ("at_bound",),
    "at_bound": (),
}
OF_THE_DETAILS = "median_past_follow_up", *_OF_THE_CANDIDATE


def rank(code: str) -> int:
    """A warning's place in the order."""
    return list(COVERS).index(code)


def covering(codes: Sequence[str]) -> dict[str, str]:
    """For each of these warnings that another covers: the first such that is itself shown."""
    covered: dict[str, str] = {}
    for code in sorted(codes, key=rank):
        if code not in covered:
            covered |= {other: code for other in COVERS[code] if other not in covered}
    return {code: cause for code, cause in covered.items() if code in codes}

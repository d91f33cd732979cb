"""Why a strategy could not analyse a data set, in words."""

from mcpmod.strategies import Failure

EXPLANATIONS = {
    Failure.NO_FINITE_ESTIMATE: (
        "no finite estimate exists, because a group of subjects has no events and the "
        "likelihood keeps rising as their survival time grows"
    ),
    Failure.NO_SIGMA: (
        "sigma cannot be estimated, because there are too few distinct event times: "
        "the model fits them exactly"
    ),
    Failure.JACKKNIFE: (
        "the jackknife estimate of sigma is not positive, or does not exist once one subject "
        "is left out"
    ),
    Failure.COVARIANCE: "the covariance matrix is not positive definite; the data are too sparse",
    Failure.NO_CONVERGENCE: (
        "the estimating equations have no solution that the iteration can reach"
    ),
}
REMEDIES = {Failure.JACKKNIFE: "; estimate sigma by 'mle' or give its value"}

"""The paragraph for a protocol or an ethics application. protocol.jinja has the words."""

from mcpmod.trials.planning.limits import can_have_signal, hopeless_comparisons, why_no_signal
from mcpmod.trials.planning.prose import Prose
from mcpmod.trials.planning.result import PlanResult


def protocol_paragraph(plan: PlanResult) -> str:
    """The design, the analysis, the assumptions, and the power that follows from them."""
    prose, n = Prose(plan.assumed, plan=plan), plan.planned.n_per_dose
    return prose.say(
        "protocol.paragraph",
        why_no_signal=None if can_have_signal(plan.assumed, n) else why_no_signal(prose, n),
        hopeless_doses=list(hopeless_comparisons(plan.assumed, n)),
    )

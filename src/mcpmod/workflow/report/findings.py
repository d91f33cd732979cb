"""The findings that the manuscript may state: the rules of findings.yaml that a run meets."""

from mcpmod.workflow.report.claims import read_rules
from mcpmod.workflow.report.judgement import REPRODUCED, judge
from mcpmod.workflow.report.results import Results


def findings(results: Results, table: str) -> dict[str, dict[str, float] | None]:
    """The range of the quantities of each rule about a table; None if the rule is not met."""
    found: dict[str, dict[str, float] | None] = {}
    for rule in read_rules("findings"):
        if rule.get("table", "mcpmod") != table:
            continue
        judgement = judge(rule, results)
        found[rule["id"]] = None
        if judgement.verdict == REPRODUCED and not judgement.outside:
            values = judgement.rows.value
            found[rule["id"]] = {"low": float(values.min()), "high": float(values.max())}
    return found

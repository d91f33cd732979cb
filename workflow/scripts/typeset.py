"""Typeset the report or the supplement. The Typst sources take every result from facts.json."""

import json
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import typst
from manuscript_facts import Cited, gather_facts

from mcpmod.errors import McpModError
from mcpmod.files import replacing, write_text
from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.catalogue import tables
from mcpmod.workflow.report.claims import read_audit
from mcpmod.workflow.report.results import read_results


def typeset(facts: Mapping[str, Any], sources: Sequence[str], output: str) -> None:
    """Compile the source that has the output's name, with the other sources beside it."""
    with tempfile.TemporaryDirectory() as folder:
        for source in sources:
            shutil.copyfile(source, Path(folder, Path(source).name))
        write_text(Path(folder, "facts.json"), json.dumps(facts))
        main = str(Path(folder, f"{Path(output).stem}.typ"))
        try:
            pdf, warnings = typst.compile_with_warnings(main, root=folder, ignore_system_fonts=True)
        except typst.TypstError as error:
            raise McpModError(f"Typst cannot build {output}: {error.diagnostic}") from None
    if warnings:
        messages = [warning.message for warning in warnings]
        raise McpModError(f"Typst warns about {output}: {messages}")
    with replacing(output) as partial:
        partial.write_bytes(pdf)


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    given = snakemake.input
    results = read_results([given.provenance, *given.data])
    cited = (
        Cited(read_results(given.cited), snakemake.params.cites_this_run) if given.cited else None
    )
    facts = gather_facts(snakemake.wildcards.document, results, read_audit(given.claims), cited)
    facts["tables"] = {
        name: {"label": tables(results.provenance)[name].label}
        | json.loads(Path(file).read_bytes())
        for name, file in zip(snakemake.params.tables, given.tables, strict=True)
    }
    typeset(facts, [*given.text, *given.figures, *given.cited_figures], snakemake.output[0])

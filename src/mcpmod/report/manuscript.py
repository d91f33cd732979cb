"""Typesetting the two PDFs. Their sources take every result from facts.json."""

import json
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import typst

from mcpmod.errors import McpModError
from mcpmod.files import replacing
from mcpmod.report.claims import read_audit
from mcpmod.report.facts import gather_facts
from mcpmod.report.results import Results


def typeset(results: Results, audit: str, sources: Sequence[str], output: str) -> None:
    """Compile the source that has the output's name, with the other sources beside it."""
    document = Path(output).stem
    facts = gather_facts(document, results, read_audit(audit))
    with tempfile.TemporaryDirectory() as folder:
        for source in sources:
            shutil.copyfile(source, Path(folder, Path(source).name))
        Path(folder, "facts.json").write_text(json.dumps(facts), encoding="utf-8")
        main = str(Path(folder, f"{document}.typ"))
        try:
            pdf, warnings = typst.compile_with_warnings(main, root=folder, ignore_system_fonts=True)
        except typst.TypstError as error:
            raise McpModError(f"Typst cannot build {output}: {error.diagnostic}") from None
    if warnings or not isinstance(pdf, bytes):
        raise McpModError(
            f"Typst warns about {output}: {[warning.message for warning in warnings]}"
        )
    with replacing(output) as partial:
        partial.write_bytes(pdf)

"""The report of one trial, as a PDF. The template gets all text as JSON, so none is markup."""

import json
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst

from mcpmod.errors import McpModError
from mcpmod.files import replacing
from mcpmod.trial.present.content.caption import caption
from mcpmod.trial.present.content.conclusion import conclusion
from mcpmod.trial.present.content.methods import methods, references
from mcpmod.trial.present.content.outline import sections
from mcpmod.trial.present.content.provenance import provenance
from mcpmod.trial.present.fonts import Fonts, fonts_for
from mcpmod.trial.present.plot.figure import save_plot
from mcpmod.trial.result import TrialResult


def save_report(result: TrialResult, path: str | Path) -> None:
    """Typeset the lead strategy's analysis. Other strategies get a row each."""
    content = _content(result)
    fonts = fonts_for(json.dumps(content, ensure_ascii=False))
    data = json.dumps(_spelled(content, fonts) | {"fonts": fonts.families})
    with TemporaryDirectory() as folder:
        source = Path(folder, "report.typ")
        source.write_bytes(files(__package__).joinpath("report.typ").read_bytes())
        Path(folder, "content.json").write_text(data, encoding="utf-8")
        save_plot(result, Path(folder, "plot.svg"), with_caption=False)
        try:
            pdf = typst.compile(
                str(source), root=folder, font_paths=fonts.folders, ignore_system_fonts=True
            )
        except typst.TypstError as error:
            raise McpModError(f"Typst cannot build {path}: {error.diagnostic}") from None
    with replacing(path) as partial:
        partial.write_bytes(pdf)


def _content(result: TrialResult) -> dict[str, Any]:
    source, paragraph = result.trial.subjects.source, methods(result)
    return {
        "source": "" if source is None else source.name,
        "conclusion": conclusion(result),
        "warnings": result.warnings,
        "caption": caption(result),
        "sections": [asdict(section) for section in sections(result)],
        "methods": paragraph,
        "references": references(paragraph),
        "provenance": provenance(result).rows,
    }


def _spelled(value: Any, fonts: Fonts) -> Any:
    if isinstance(value, dict):
        return {key: _spelled(item, fonts) for key, item in value.items()}
    if isinstance(value, list):
        return [_spelled(item, fonts) for item in value]
    return fonts.spell(value)

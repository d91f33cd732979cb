"""The files that a config asks for, and what each is made from."""

import json
import platform
from collections.abc import Iterator, Sequence
from functools import cached_property
from importlib.metadata import version
from typing import Any, NamedTuple

from mcpmod import __version__
from mcpmod.errors import McpModError
from mcpmod.sources import code_digest
from mcpmod.studies.chunks import Chunk, split
from mcpmod.studies.dose.curves import describe_studies
from mcpmod.studies.grid import parts
from mcpmod.studies.parts import Entry
from mcpmod.studies.settings.config import Config
from mcpmod.workflow.kinds import KINDS, Extension, Kind
from mcpmod.workflow.outputs import (
    NOTEBOOK,
    ON_REQUEST,
    RECORD,
    TABLES,
    documents,
    figures_and_tables,
    outputs,
    regression_files,
    table_files,
)
from mcpmod.workflow.report.catalogue import FORMAT, has_attribution

_PACKAGES = "numba", "llvmlite", "numpy", "scipy", "pandas", "matplotlib", "snakemake", "typst"


class Job(NamedTuple):
    """One simulation job."""

    chunk: Chunk
    labels: dict[str, Any]  # of the first row that needs it
    label: str  # the same for people
    kind: Kind
    seconds: float  # a rough guess


class Target(NamedTuple):
    """A name by which the user asks for some files."""

    description: str
    files: list[str]


class RunPlan:
    """The jobs, parts and targets of one checked config.

    A tidy table is made of parts, a part of entries, and an entry is computed from one or two
    cells. A cell is simulated in one or more chunks, and each chunk is a job with one file.
    """

    def __init__(self, config: Config, extensions: Sequence[Extension] = ()) -> None:
        self.config = config
        self.parts = {part.name: part for part in parts(config)}
        self.kinds = dict(KINDS)
        for section, kind, parts_of in extensions:
            self.kinds[section.key] = kind
            for study in config.added[section.key].values():
                self.parts |= {part.name: part for part in parts_of(study, config.seed)}
        self.code = {name: kind.code for name, kind in self.kinds.items()}

        names = sorted({part.tags["table"] for part in self.parts.values()} & {*TABLES})
        self.tables = [name for name in names if name not in ON_REQUEST]  # of the default run
        self.tables_on_request = [name for name in names if name in ON_REQUEST]

        self.jobs: dict[str, Job] = {}  # by the key of the chunk; entries may share one
        self.layouts = {  # the files of each part, by entry, cell and chunk
            name: [list(self._add_jobs(entry)) for entry in part.entries]
            for name, part in self.parts.items()
        }

    def _add_jobs(self, entry: Entry) -> Iterator[list[str]]:
        """Register the chunks of each of an entry's cells, and yield their files."""
        named = ", ".join(f"{k} {v}" for k, v in entry.labels.items() if v is not None)
        for position, cell in enumerate(entry.cells):
            folder = f"results/cells/{self.code[cell.kind]}"
            kind = self.kinds[cell.kind]
            title = f"null trials for {named}" if position > 0 else named
            chunks = {chunk.key: chunk for chunk in split(cell, self.config.chunk_size)}
            for key, chunk in chunks.items():
                label = f"{title}: {chunk.start + 1} to {chunk.stop}"
                seconds = kind.seconds(cell) * (chunk.stop - chunk.start)
                self.jobs.setdefault(key, Job(chunk, entry.labels, label, kind, seconds))
            yield [f"{folder}/{key}.npz" for key in chunks]

    def job(self, key: str) -> Job:
        """The job of a chunk. A node of a cluster reads the config anew, and may find another."""
        if key not in self.jobs:
            raise McpModError(
                f"The config has no cell {key}. If the config or a strategy of yours was edited "
                "during the run, repeat the command."
            )
        return self.jobs[key]

    def cell_files(self, part: str) -> list[str]:
        """The files of a part."""
        return sorted({file for entry in self.layouts[part] for cell in entry for file in cell})

    def layout(self, part: str, files: Sequence[str]) -> list[list[list[str]]]:
        """A part's files by entry, cell and chunk, given `cell_files` as the rule has them.

        A workflow that imports ours may have put a prefix before them.
        """
        given = dict(zip(self.cell_files(part), files, strict=True))
        return [[[given[file] for file in cell] for cell in entry] for entry in self.layouts[part]]

    def part_files(self, **tags: Any) -> list[str]:
        """The parts that have these tags."""
        names = [name for name, part in self.parts.items() if tags.items() <= part.tags.items()]
        return [f"results/parts/{name}.csv" for name in names]

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """How the results are made. The report stage learns the settings from this alone."""
        robustness = self.config.robustness
        return {
            "format": FORMAT,
            "seed": self.config.seed,
            "code": self.code | {"summaries": code_digest("studies.grid", "studies.tidy")},
            "versions": {"mcpmod": __version__, "python": platform.python_version()}
            | {name: version(name) for name in _PACKAGES},
            "platform": f"{platform.system()} {platform.machine()}",
            "config": self.config.describe(),
            "studies": describe_studies(self.config.studies),
        } | ({"robustness": describe_studies(robustness)} if robustness else {})

    @property
    def provenance_text(self) -> str:
        """The content of provenance.json, less the commit."""
        return json.dumps(self.provenance)

    def default_files(self) -> list[str]:
        """What the default run makes."""
        files = [*table_files(self.tables), RECORD, *outputs(self.provenance, self.tables)]
        files += [file for name in self.config.regressions for file in regression_files(name)]
        if has_attribution(self.provenance):
            files.append("results/studies/attribution.csv")
        if self.config.studies:
            files += NOTEBOOK
        return files

    def targets(self) -> dict[str, Target]:
        """The targets that follow from the config, by name."""
        targets = {
            "tidy": Target("The tidy tables of the default run.", table_files(self.tables)),
            "manuscript": Target("The report and its supplement.", documents(self.provenance)),
        }
        for study in self.provenance["studies"]:
            description = f"The table and the figures of the study {study}."
            targets[f"study_{study}"] = Target(description, [f"results/studies/{study}.csv"])
        for study in self.config.regressions:
            description = f"The table and the figure of the regression study {study}."
            targets[f"regression_{study}"] = Target(description, regression_files(study))
        for name, listing, files in figures_and_tables(self.provenance):
            if listing.study:
                targets[f"study_{listing.study}"].files.extend(files)
            if "/" not in name:  # else it belongs to a study that is not in the paper
                tables = table_files([name]) if name in self.tables_on_request else []
                targets[name] = Target(listing.description, tables + files)
        return {name: target for name, target in targets.items() if target.files or name == "tidy"}

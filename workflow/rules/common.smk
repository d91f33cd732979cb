"""The input functions of the rules."""


def code_behind(script):
    """What a script imports, as input files: Snakemake watches only the script itself."""
    return files_behind(HOME / "workflow/scripts" / script)


# `root` is empty for a fresh run. Under redraw/ the same rules read the published tables.
wildcard_constraints:
    root="(redraw/)?",


def provenance_file(wildcards):
    return PUBLISHED_RECORD if wildcards.root else RECORD


def provenance(wildcards):
    return catalogue.read_provenance(PUBLISHED_RECORD) if wildcards.root else PLAN.provenance


def study_of(wildcards):
    """The study of the figure or table STUDY/KIND. A name without a folder belongs to the paper."""
    study = os.path.dirname(wildcards.name) or "paper"
    if study not in (known := provenance(wildcards)["studies"]):
        raise WorkflowError(f"The config has no study {study}. It has: {', '.join(known)}.")
    return study


def parts(table, **tags):
    """An input function: the parts of a tidy table that have these tags.

    A figure thus needs only the cells that it shows. A tag may be a function of the wildcards.
    """

    def files(wildcards):
        if wildcards.root:
            return [str(PUBLISHED / f"{table}.csv")]
        wanted = {key: tag(wildcards) if callable(tag) else tag for key, tag in tags.items()}
        if found := PLAN.part_files(table=table, **wanted):
            return found
        raise WorkflowError(
            f"The config has no cells for {wildcards.name}, which shows the table {table}. "
            "See docs/config.md."
        )

    return files


def exact_test_parts(wildcards):
    """A study with its calibration, and the study of its permutation test."""
    files = parts("mcpmod", study=study_of)(wildcards)
    if permuted := catalogue.permutation_study(provenance(wildcards), study_of(wildcards)):
        files += parts("mcpmod", study=permuted, calibrated=False)(wildcards)
    return list(dict.fromkeys(files))


def regression_parts(wildcards):
    if wildcards.study not in PLAN.config.regressions:
        raise WorkflowError(f"The config has no study {wildcards.study} under regressions.")
    return PLAN.part_files(table="regressions", study=wildcards.study)


def regression_file(wildcards):
    return f"results/regressions/{wildcards.name.removeprefix('regression_')}.csv"


def coefficient_figure(wildcards):
    """The `sigma`, `sigma_method` and `measure` of a figure of the supplement."""
    known = catalogue.coefficient_figures(provenance(wildcards))
    if wildcards.name not in known:
        raise WorkflowError(f"The config has no {wildcards.name}. See docs/config.md.")
    return known[wildcards.name]


def coefficient_parts(wildcards):
    tags = {key: coefficient_figure(wildcards)[key] for key in ("sigma", "sigma_method")}
    return parts("regression", kind="estimation", **tags)(wildcards)


def caption(wildcards):
    """The caption in the catalogue. A figure that is not listed there gets its name."""
    entries = catalogue.figures(provenance(wildcards)) | catalogue.tables(provenance(wildcards))
    return entries[wildcards.name].caption if wildcards.name in entries else wildcards.name


def captioned(file, category):
    return report(file, "../report/caption.rst", category, labels={"name": "{name}"})


def in_more_formats(stem):
    return [f"{stem}.{suffix}" for suffix in MORE_FORMATS]


def shown_in(listed, wildcards):
    """The names of the figures, or of the tables, that a document shows."""
    entries = listed(provenance(wildcards))
    return [name for name, entry in entries.items() if entry.document == wildcards.document]


def document_figures(wildcards):
    names = shown_in(catalogue.figures, wildcards)
    return [f"{wildcards.root}figures/{name}.pdf" for name in names]


def further_tables():
    """The tables outside the default run that this command asks for, or that are there already."""
    record = Path(rules.provenance.output[0])
    asked = {Path(target).stem for target in engine.targets(workflow)}
    stale = outdated(record, PLAN.provenance_text)
    there = {name for name, file in tables_in(record.parent).items() if Path(file) not in stale}
    return [name for name in PLAN.tables_on_request if {name, "everything"} & asked or name in there]


def cites_this_run(wildcards):
    """Whether the report takes validation and robustness from this run, which then has both."""
    return not wildcards.root and set(further_tables()) == set(ON_REQUEST)


def cited_tables(wildcards):
    """Those two tables after their record: of this run, or else as they are published."""
    if cites_this_run(wildcards):
        return [RECORD, *table_files(ON_REQUEST)]
    files = [file for name, file in tables_in(PUBLISHED).items() if name in ON_REQUEST]
    return [PUBLISHED_RECORD, *files] if files else []


def cited_figures(wildcards):
    """The figure that the report draws from them."""
    if wildcards.document != "report":
        return []
    if cites_this_run(wildcards):
        return ["figures/robustness_summary.pdf"]
    if "robustness" in tables_in(PUBLISHED):
        return [f"{wildcards.root}figures/robustness_published.pdf"]
    return []


def robustness_summary_data(wildcards):
    if wildcards.source == "published":
        return {"provenance": PUBLISHED_RECORD, "robustness": [PUBLISHED / "robustness.csv"]}
    return {"provenance": RECORD, "robustness": table_files(["robustness"])}


def document_tables(wildcards):
    names = shown_in(catalogue.tables, wildcards)
    return [f"{wildcards.root}results/tables/{name}.json" for name in names]


def whole_tables(wildcards):
    """The tidy tables of the default run."""
    if wildcards.root:
        return [file for name, file in tables_in(PUBLISHED).items() if name not in ON_REQUEST]
    return table_files(PLAN.tables)


def made_tables(_wildcards):
    """Those, and any further ones."""
    return table_files(PLAN.tables + further_tables())


def redrawn_files():
    record = catalogue.read_provenance(PUBLISHED_RECORD)
    return [f"redraw/{file}" for file in outputs(record, tables_in(PUBLISHED))]


def files_of_target(name, files):
    """The inputs of a rule that only names some files. To force that rule is to force them."""
    if MAIN and engine.is_forced(workflow, name):
        for file in files:
            engine.force(workflow, file)
    return files


def current_record(wildcards, output):
    """The text of provenance.json. A file that differs is made again, and all that depends on it.

    Snakemake's check of changed params cannot do that once the folder .snakemake has been lost.
    """
    if not holds(output[0], PLAN.provenance_text):
        engine.force(workflow, output[0])
    return PLAN.provenance_text


def current_style(wildcards, output):
    """The same for style.json. That check also passes over a figure that gains a format."""
    text, file = json.dumps(dict(PLAN.config.figures)), Path(output[0])
    if file.is_file() and file.read_bytes() != text.encode():
        engine.force(workflow, output[0])
    return text


def before_scheduling(_wildcards):
    """No files. An input function is called in time to adjust the scheduler, also on a node."""
    if MAIN:
        engine.suit_short_jobs(workflow)
        BATCHES.take_over_groups()
    return []


def summarise_part(part, cells, output, log):
    """The job of the rule summarise, in a warm worker."""
    run_in_worker(steps.summarise, log, PLAN.parts[part], PLAN.layout(part, cells), output)


def cell_label(wildcards, output):
    """As it takes `output`, Snakemake does not track it: a new name simulates nothing."""
    return PLAN.job(wildcards.chunk).label

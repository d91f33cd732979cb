"""The manuscript states a finding only while its check is met."""

import re

import pandas as pd
import pytest
from helpers import PUBLISHED, ROOT
from matplotlib.figure import Figure
from published import RESULTS, edited, paper, script
from pypdf import PdfReader

from mcpmod.workflow.report.catalogue import figures
from mcpmod.workflow.report.claims import read_audit, read_rules
from mcpmod.workflow.report.findings import findings
from mcpmod.workflow.report.results import Results, read_parts
from mcpmod.workflow.report.style import house_style, save

pytestmark = pytest.mark.slow

SOURCES = sorted((ROOT / "manuscript").glob("*.typ"))


@pytest.fixture(scope="module")
def report_text(tmp_path_factory):
    """The report's text for some results, with blank figures."""
    folder = tmp_path_factory.mktemp("manuscript")
    blanks = [folder / f"{n}.pdf" for n, f in figures(RESULTS.provenance).items() if f.label]
    blanks.append(folder / "robustness_published.pdf")
    for blank in blanks:
        Figure(figsize=(7, 1)).savefig(blank)

    def text(results, cited=None):
        sources = [*SOURCES, ROOT / "manuscript/references.bib", *blanks]
        audit = read_audit(PUBLISHED / "claims.csv")
        gathering = script("manuscript_facts")
        cited = cited and gathering.Cited(cited)
        facts = gathering.gather_facts("report", results, audit, cited) | {"tables": {}}
        script("typeset").typeset(facts, sources, folder / "report.pdf")
        pages = PdfReader(folder / "report.pdf").pages
        text = " ".join(page.extract_text() for page in pages)
        return " ".join(re.sub(r"\xad\s*", "", text).split())  # without the hyphenation

    return text


def test_every_check_is_met_by_the_published_run_and_used_by_a_sentence():
    found = findings(RESULTS, "mcpmod") | findings(RESULTS, "regression")
    assert [name for name, values in found.items() if values is None] == []
    text = "".join(source.read_text(encoding="utf-8") for source in SOURCES)
    used = re.findall(r'"([\w-]+)"', " ".join(re.findall(r"holds\(([^)]*)\)", text)))
    assert set(used) == {rule["id"] for rule in read_rules("findings")}


def test_a_sentence_gives_way_when_the_tables_no_longer_bear_it_out(report_text):
    finding, neutral = "MLE was anticonservative (Figure", "shows the type I error rate of each"
    summary = "the uncorrected test had a type I error rate of 0.086"
    usual = report_text(RESULTS)
    assert finding in usual and summary in usual and neutral not in usual
    assert "its results are not reported here" in usual  # of the validation, which RESULTS lacks
    flat = paper(scenario="constant", censoring=0.1, strategy="MLE", measure="rejection")
    changed = report_text(edited("mcpmod", flat, estimate=0.05))
    assert finding not in changed and summary not in changed
    assert neutral in changed


def test_a_noisy_run_supports_no_finding_that_rests_on_a_small_margin():
    tables = {name: t.assign(mcse=t.mcse * 20) for name, t in RESULTS.tables.items()}
    found = findings(Results(RESULTS.provenance, tables), "mcpmod")
    assert found["mle-liberal-at-25"] is None and found["firth-no-loss-after-calibration"] is None


def test_the_discussion_says_what_the_validation_found(report_text, tmp_path):
    rows = [
        ("plain", 5, "size", 0.063, 0.002),  # over the target, but within two errors of it
        ("odd $x$", 5, "size", 0.08, 0.002),
        ("plain", 5, "coverage_median", 0.925, 0.001),
        ("plain", 10, "coverage_median", 0.925, 0.001),
        ("plain", 10, "coverage_med", 0.905, 0.001),
        ("plain", 10, "width_med", 2.0, 0.1),
    ]
    table = pd.DataFrame(rows, columns=["study", "n_per_dose", "measure", "estimate", "mcse"])
    table.assign(n_used=2000).to_csv(tmp_path / "part.csv", index=False)
    alone = read_parts(PUBLISHED / "provenance.json", validation=[tmp_path / "part.csv"])
    summarise = script("manuscript_validation").summarise_validation
    measures = summarise(alone.tables["validation"])["measures"]
    assert {name: (found["missed"], found["missed_in"]) for name, found in measures.items()} == {
        "size": (1, ["odd $x$"]),
        "coverage_median": (1, ["plain"]),
        "coverage_med": (0, []),
    }
    text = report_text(RESULTS, alone)
    assert "the published table" in text and "from 0.063 to 0.080" in text and "odd $x$" in text
    assert "In 1 of them, it clearly exceeded" in text and "Quick run" not in text
    with house_style():
        figure = script("plot_validation").draw(alone.tables["validation"])
        save(figure, tmp_path / "validation.pdf")
    assert "odd $x$" in PdfReader(tmp_path / "validation.pdf").pages[0].extract_text()


def test_the_section_on_robustness_follows_its_table(report_text):
    assert "Its published table was not available" in report_text(RESULTS)
    text = report_text(RESULTS, RESULTS)
    assert "It held under “Weibull”, “Gompertz”" in text and "the Cox fit under 11" in text
    assert "0.3, 0.4, 0.5, 0.6, 0.7" in text  # of the table of the truths
    flat = RESULTS.rows("robustness", scenario="flat", measure="rejection")
    changed = report_text(RESULTS, edited("robustness", flat, estimate=0.2))
    assert "It held under none of the truths" in changed and "No strategy held its level" in changed


def test_the_abstract_is_short_and_ranked_and_no_two_tables_share_a_letter(report_text):
    text = report_text(RESULTS, RESULTS)
    abstract = text[text.index("Background.") : text.index("Keywords:")]
    assert len(abstract.split()) <= 250
    assert re.search("First, .*confirmed.*Second, .*jackknife.*Third, .*Cox", abstract)
    sources = "".join(source.read_text(encoding="utf-8") for source in SOURCES)
    captions = re.findall(r'caption\(table-label\("([^"]+)"', sources)
    assert len(captions) == len(set(captions)) and not re.search(r"Table[ ~][A-Z]\b", sources)


def test_the_jackknife_gets_its_credit_only_while_the_study_bears_that_out(report_text):
    credit = "the jackknife does most of the work", "comes from the jackknife"
    assert all(words in report_text(RESULTS) for words in credit)
    alone = RESULTS.rows("mcpmod", strategy="MLE1", scenario="constant", measure="rejection")
    changed = report_text(edited("mcpmod", alone, estimate=0.09))
    assert not any(words in changed for words in credit)

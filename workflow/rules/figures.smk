"""The figures. To add one, copy a rule and its script: docs/reproduce.md has the recipe.

A rule draws the paper's figure, such as figure2, and its counterpart in any study, STUDY/size.
"""


rule plot_convergence:
    """Figure 1."""
    input:
        provenance=provenance_file,
        mcpmod=parts("mcpmod", study=study_of, calibrated=False),
        code=code_behind("plot_convergence.py"),
    output:
        pdf="{root}figures/{name}.pdf",
        png=captioned("{root}figures/{name}.png", "Figures"),
        more=in_more_formats("{root}figures/{name}"),
    log:
        "{root}logs/figures/{name}.log",
    wildcard_constraints:
        name="figure1|[^/]+/convergence",
    params:
        study=study_of,
        caption=caption,
        style=STYLE,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_convergence.py"


rule plot_type_i_error:
    """Figure 2."""
    input:
        provenance=provenance_file,
        mcpmod=parts("mcpmod", study=study_of, calibrated=False, flat=True),
        code=code_behind("plot_type_i_error.py"),
    output:
        pdf="{root}figures/{name}.pdf",
        png=captioned("{root}figures/{name}.png", "Figures"),
        more=in_more_formats("{root}figures/{name}"),
    log:
        "{root}logs/figures/{name}.log",
    wildcard_constraints:
        name="figure2|[^/]+/size",
    params:
        study=study_of,
        caption=caption,
        style=STYLE,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_type_i_error.py"


rule plot_power:
    """Figure 3."""
    input:
        provenance=provenance_file,
        mcpmod=parts("mcpmod", study=study_of, calibrated=False, flat=False),
        code=code_behind("plot_power.py"),
    output:
        pdf="{root}figures/{name}.pdf",
        png=captioned("{root}figures/{name}.png", "Figures"),
        more=in_more_formats("{root}figures/{name}"),
    log:
        "{root}logs/figures/{name}.log",
    wildcard_constraints:
        name="figure3|[^/]+/power",
    params:
        study=study_of,
        caption=caption,
        style=STYLE,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_power.py"


rule plot_med:
    """Figure 4."""
    input:
        provenance=provenance_file,
        mcpmod=parts("mcpmod", study=study_of, calibrated=False, flat=False),
        code=code_behind("plot_med.py"),
    output:
        pdf="{root}figures/{name}.pdf",
        png=captioned("{root}figures/{name}.png", "Figures"),
        more=in_more_formats("{root}figures/{name}"),
    log:
        "{root}logs/figures/{name}.log",
    wildcard_constraints:
        name="figure4|[^/]+/med",
    params:
        study=study_of,
        caption=caption,
        style=STYLE,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_med.py"


rule plot_exact_tests:
    """Figure A, which the paper does not have."""
    input:
        provenance=provenance_file,
        mcpmod=exact_test_parts,
        code=code_behind("plot_exact_tests.py"),
    output:
        pdf="{root}figures/{name}.pdf",
        png=captioned("{root}figures/{name}.png", "Figures"),
        more=in_more_formats("{root}figures/{name}"),
    log:
        "{root}logs/figures/{name}.log",
    wildcard_constraints:
        name="figureA|[^/]+/exact",
    params:
        study=study_of,
        caption=caption,
        style=STYLE,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_exact_tests.py"


rule plot_coefficients:
    """Figures S1 to S6."""
    input:
        provenance=provenance_file,
        regression=coefficient_parts,
        code=code_behind("plot_coefficients.py"),
    output:
        pdf="{root}figures/{name}.pdf",
        png=captioned("{root}figures/{name}.png", "Figures"),
        more=in_more_formats("{root}figures/{name}"),
    log:
        "{root}logs/figures/{name}.log",
    wildcard_constraints:
        name="figureS[0-9]+",
    params:
        shown=coefficient_figure,
        caption=caption,
        style=STYLE,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_coefficients.py"


rule plot_validation:
    """The figure of the target `validation`."""
    input:
        provenance=provenance_file,
        validation=parts("validation"),
        code=code_behind("plot_validation.py"),
    output:
        pdf="{root}figures/{name}.pdf",
        png=captioned("{root}figures/{name}.png", "Figures"),
        more=in_more_formats("{root}figures/{name}"),
    log:
        "{root}logs/figures/{name}.log",
    wildcard_constraints:
        name="validation",
    params:
        caption=caption,
        style=STYLE,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_validation.py"


rule plot_robustness:
    """The figure of the target `robustness`."""
    input:
        provenance=provenance_file,
        robustness=parts("robustness"),
        code=code_behind("plot_robustness.py"),
    output:
        pdf="{root}figures/{name}.pdf",
        png=captioned("{root}figures/{name}.png", "Figures"),
        more=in_more_formats("{root}figures/{name}"),
    log:
        "{root}logs/figures/{name}.log",
    wildcard_constraints:
        name="robustness",
    params:
        caption=caption,
        style=STYLE,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_robustness.py"


rule plot_published_robustness:
    """The same from the published table, for the report."""
    input:
        provenance=PUBLISHED_RECORD,
        robustness=[PUBLISHED / "robustness.csv"],
        code=code_behind("plot_robustness.py"),
    output:
        pdf="{root}figures/robustness_published.pdf",
    log:
        "{root}logs/figures/robustness_published.log",
    params:
        style=STYLE,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_robustness.py"

"""The figures. To add one, copy a rule and its script: docs/reproduce.md has the recipe.

A rule draws the paper's figure, such as figure2, and its counterpart in any study, STUDY/size.
"""


rule figure_style:
    """The config's key `figures`, as a file, so that every figure follows a change to it."""
    localrule: True
    output:
        STYLE,
    log:
        "{root}logs/figures/style.log",
    params:
        text=current_style,
    run:
        write_text(output[0], params.text)


rule plot_convergence:
    """Figure 1."""
    input:
        provenance=provenance_file,
        mcpmod=parts("mcpmod", study=study_of, calibrated=False),
        style=STYLE,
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
        style=STYLE,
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
        style=STYLE,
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
        style=STYLE,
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
        style=STYLE,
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
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_exact_tests.py"


rule plot_attribution:
    """Figure B, which the paper does not have."""
    input:
        provenance=provenance_file,
        mcpmod=parts("mcpmod", study="attribution"),
        style=STYLE,
        code=code_behind("plot_attribution.py"),
    output:
        pdf="{root}figures/{name}.pdf",
        png=captioned("{root}figures/{name}.png", "Figures"),
        more=in_more_formats("{root}figures/{name}"),
    log:
        "{root}logs/figures/{name}.log",
    wildcard_constraints:
        name="attribution",
    params:
        caption=caption,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_attribution.py"


rule plot_coefficients:
    """Figures S1 to S6."""
    input:
        provenance=provenance_file,
        regression=coefficient_parts,
        style=STYLE,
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
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_coefficients.py"


rule plot_regression:
    """The figure of one of the user's regression studies."""
    input:
        provenance=provenance_file,
        regression=regression_file,
        style=STYLE,
        code=code_behind("plot_regression.py"),
    output:
        pdf="{root}figures/{name}.pdf",
        png=captioned("{root}figures/{name}.png", "Figures"),
        more=in_more_formats("{root}figures/{name}"),
    log:
        "{root}logs/figures/{name}.log",
    wildcard_constraints:
        name="regression_[^/]+",
    params:
        caption="The type I error rate, power, bias and RMSE of a regression study.",
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_regression.py"


rule plot_validation:
    """The figure of the target `validation`."""
    input:
        provenance=provenance_file,
        validation=parts("validation"),
        style=STYLE,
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
        style=STYLE,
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
        by_sample_size=True,
        caption=caption,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_robustness.py"


rule plot_robustness_summary:
    """Figure C of the report: its first page alone, from this run or from the published table."""
    input:
        unpack(robustness_summary_data),
        style=STYLE,
        code=code_behind("plot_robustness.py"),
    output:
        pdf="{root}figures/robustness_{source,summary|published}.pdf",
    log:
        "{root}logs/figures/robustness_{source}.log",
    params:
        by_sample_size=False,
    localrule: True
    message:
        "Drawing {output.pdf}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/plot_robustness.py"

"""The tables for print: as CSV, as LaTeX, and as JSON for the manuscript."""


rule tabulate_curves:
    """Table 1."""
    input:
        provenance=provenance_file,
        code=code_behind("tabulate_curves.py"),
    output:
        csv=captioned("{root}results/tables/{name}.csv", "Tables"),
        tex="{root}results/tables/{name}.tex",
        json="{root}results/tables/{name}.json",
    log:
        "{root}logs/tables/{name}.log",
    wildcard_constraints:
        name="table1|[^/]+/curves",
    params:
        study=study_of,
        caption=caption,
    localrule: True
    message:
        "Writing {output.csv}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/tabulate_curves.py"


rule tabulate_sample_size:
    """The table of sample sizes, which the paper does not have."""
    input:
        provenance=provenance_file,
        mcpmod=parts("mcpmod", study=study_of, calibrated=False, flat=False),
        code=code_behind("tabulate_sample_size.py"),
    output:
        csv=captioned("{root}results/tables/{name}.csv", "Tables"),
        tex="{root}results/tables/{name}.tex",
        json="{root}results/tables/{name}.json",
    log:
        "{root}logs/tables/{name}.log",
    wildcard_constraints:
        name="[^/]+/sample_size",
    params:
        study=study_of,
        caption=caption,
    localrule: True
    message:
        "Writing {output.csv}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/tabulate_sample_size.py"


rule tabulate_covariance:
    """Table S1."""
    input:
        provenance=provenance_file,
        regression=parts("regression", kind="estimation"),
        code=code_behind("tabulate_covariance.py"),
    output:
        csv=captioned("{root}results/tables/{name}.csv", "Tables"),
        tex="{root}results/tables/{name}.tex",
        json="{root}results/tables/{name}.json",
    log:
        "{root}logs/tables/{name}.log",
    wildcard_constraints:
        name="tableS1",
    params:
        caption=caption,
    localrule: True
    message:
        "Writing {output.csv}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/tabulate_covariance.py"


rule tabulate_wald_type_i_error:
    """Table S2."""
    input:
        provenance=provenance_file,
        regression=parts("regression", kind="estimation"),
        code=code_behind("tabulate_wald_type_i_error.py"),
    output:
        csv=captioned("{root}results/tables/{name}.csv", "Tables"),
        tex="{root}results/tables/{name}.tex",
        json="{root}results/tables/{name}.json",
    log:
        "{root}logs/tables/{name}.log",
    wildcard_constraints:
        name="tableS2",
    params:
        caption=caption,
    localrule: True
    message:
        "Writing {output.csv}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/tabulate_wald_type_i_error.py"


rule tabulate_wald_power:
    """Table S3."""
    input:
        provenance=provenance_file,
        regression=parts("regression", kind="power"),
        code=code_behind("tabulate_wald_power.py"),
    output:
        csv=captioned("{root}results/tables/{name}.csv", "Tables"),
        tex="{root}results/tables/{name}.tex",
        json="{root}results/tables/{name}.json",
    log:
        "{root}logs/tables/{name}.log",
    wildcard_constraints:
        name="tableS3",
    params:
        caption=caption,
    localrule: True
    message:
        "Writing {output.csv}"
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/tabulate_wald_power.py"

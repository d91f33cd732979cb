"""The fast code against the plain reference, on trials of this config's run."""


rule crosscheck:
    """Replay a seeded sample of the run's trials through the reference implementation."""
    localrule: True
    input:
        provenance=RECORD,
        code=code_behind("compare_with_reference.py"),
    output:
        "results/crosscheck.csv",
    log:
        "logs/crosscheck.log",
    threads: os.cpu_count() or 1  # Snakemake lowers this to --cores
    params:
        subjects_per_cell=50,
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/compare_with_reference.py"

"""Whether the working tree gives the bytes that a commit gives: `make compare COMMIT=74d0fc0`.

Both run every_kind.yaml, and `analyze` and `plan` on the examples. The last bit of a sum depends on
the processor, so both run on this machine, in this environment. Their files stay in .compare/.
"""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[2]
SCRATCH = ROOT / ".compare"
CONFIG = Path(__file__).with_name("every_kind.yaml")
TARGETS = "all study_swept validation robustness"
COMMANDS = {
    "analyze": "analyze simulated_trial.csv --design design.yaml --all-strategies",
    "analyze_cages": "analyze simulated_mice.csv --design mice.yaml",
    "analyze_litters": "analyze trial.csv --block-column litter --covariates sex,weight",
    "analyze_inspections": "analyze trial.csv --time-column found --last-seen-column seen",
    "plan": "plan plan.yaml",
    "plan_pilot": "plan mice.yaml --n-per-dose 16 --pilot simulated_controls.csv",
}
# The report and the supplement print the digests of the code, and the notebook holds code, so they
# are left out. So are the figures' PDFs, whose layout Matplotlib may round differently in each run.
COMPARED = "*.json", "*.txt", "figures/**/*.png", "results/**/*.csv", "results/tables/**/*.*"


def run(project, folder):
    """Make every file to be compared in `folder`, with the code of `project`."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT / "examples", folder)
    shutil.copy(ROOT / "tests/release/0.2.0/trial.csv", folder)
    shutil.copy(CONFIG, folder / "config.yaml")
    environment = os.environ | {"PYTHONPATH": str(project / "src")}

    def python(module, *words):
        command = [sys.executable, "-m", module, *words]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
        if done.returncode:
            sys.exit(f"{module} failed in {folder}:\n{done.stderr.decode()}")
        return done.stdout

    def save(name):
        words = COMMANDS[name].split()
        (folder / f"{name}.json").write_bytes(python("mcpmod", *words, "--json"))
        if words[0] == "analyze":  # a plan's JSON has its prose already
            (folder / f"{name}.txt").write_bytes(python("mcpmod", *words))

    python("snakemake", "--snakefile", project / "Snakefile", "--cores", "all", *TARGETS.split())
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        list(threads.map(save, COMMANDS))
    (folder / "finished").touch()


def contents(folder):
    """The bytes of each file, by name. Whatever only names the code is left out."""
    files = {file for pattern in COMPARED for file in folder.glob(pattern)}
    found = {str(file.relative_to(folder)): file.read_bytes() for file in files}
    found |= {f"cell {file.name}": file.read_bytes() for file in folder.glob("results/cells/*/*")}
    record = json.loads((folder / "results/provenance.json").read_bytes())
    del record["code"], record["git"], record["versions"]["mcpmod"]
    return found | {"results/provenance.json": json.dumps(record).encode()}


def run_at(commit):
    """The folder of a commit's run. It is kept, and used again while its inputs are the same."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        home = SCRATCH / files.pax_headers["comment"]  # the commit's full name
        finished = home / "run/finished"
        inputs = [Path(__file__), CONFIG, *ROOT.glob("examples/*.*")]
        newest = max(file.stat().st_mtime for file in inputs)
        if not finished.exists() or finished.stat().st_mtime < newest:
            files.extractall(home / "project", filter="data")
            run(home / "project", home / "run")
    return home / "run"


def main(commit):
    before = contents(run_at(commit))
    run(ROOT, SCRATCH / "working")
    after = contents(SCRATCH / "working")
    different = sorted(name for name in before | after if before.get(name) != after.get(name))
    for name in different:
        how = "differs" if name in before and name in after else "is on one side only"
        print(f"{name} {how}")
    if different:
        sys.exit(f"{len(different)} of {len(before | after)} files differ from those of {commit}.")
    cells = sum(name.startswith("cell ") for name in after)
    print(f"All {len(after)} files, {cells} of them cells, have the bytes that {commit} gives.")


if __name__ == "__main__":
    main(sys.argv[1])

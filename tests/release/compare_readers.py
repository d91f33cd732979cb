"""Whether `mcpmod read` makes the same of many files as it did at a commit.

    python tests/release/compare_readers.py 74d0fc0 [--tables N] [--text] [FOLDER ...]

The files are the stored cases, seeded random tables of every layout, and those in the folders. Each
is read without options, and with each option that the commit's refusals offer. A file that was read
must give the same tidy table. With --text, all that is printed must be the same too.
"""

import argparse
import contextlib
import io
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[2]
OFFER = re.compile(r".* add (--.*?)(?: \(\S+ subjects, \S+ events\))?\.$", re.MULTILINE)
STAND_INS = {"SIZE": "20", "TIME": "30", "DATE": "2024-01-01", "DOSE": "7", "VALUE": "1"}
DEPTH = 2  # refusals in a row whose offers are followed


def read(file, flags, output):
    from mcpmod.cli import main

    printed = io.StringIO()
    output.unlink(missing_ok=True)
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        try:
            status = main(["read", file, "--output", str(output), *shlex.split(flags)])
        except (Exception, SystemExit) as error:
            status = repr(error)
    table = output.read_text("utf-8") if status == 0 else None
    return {"status": status, "text": printed.getvalue(), "table": table}


def work(plan, results):
    """Runs under one of the two versions. A job is a file, its flags, and how far to follow."""
    jobs, done = json.loads(Path(plan).read_text()), []
    for file, flags, depth in jobs:
        result = read(file, flags, Path(plan).with_name("tidy.csv"))
        done.append([file, flags, result])
        for offer in OFFER.findall(result["text"]) if depth and result["status"] else ():
            typed = re.sub("|".join(STAND_INS), lambda found: STAND_INS[found[0]], offer)
            jobs.append([file, f"{flags} {typed}", depth - 1])
    Path(results).write_text(json.dumps(done))


def run(source, jobs, scratch):
    plan, results = scratch / "plan.json", scratch / "results.json"
    plan.write_text(json.dumps(jobs))
    environment = os.environ | {"PYTHONPATH": str(source)}
    subprocess.run([sys.executable, __file__, "--work", plan, results], env=environment, check=True)
    return json.loads(results.read_text())


def files(folders, tables, scratch):
    sys.path.insert(0, str(ROOT / "tests/support"))
    from random_tables import random_table

    for seed in range(tables):
        layout, _, table = random_table(seed)
        table.to_csv(scratch / f"{layout}_{seed}.csv", index=False)
    found = [file for folder in (ROOT / "tests/data/cases", *folders) for file in folder.rglob("*")]
    return sorted(str(file) for file in [*found, *scratch.glob("*_*.csv")] if file.is_file())


def verdict(old, new, with_text):
    if new["status"] not in (0, 2, old["status"]):
        return "crashes"
    if old["status"] != new["status"]:
        return "is now refused" if old["status"] == 0 else "is now read"
    if old["table"] != new["table"]:
        return "gives another table"
    return "has other text" if with_text and old["text"] != new["text"] else "is the same"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--tables", type=int, default=1000)
    parser.add_argument("--text", action="store_true")
    options = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        archive = subprocess.check_output(["git", "archive", options.commit, "src"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
        jobs = [[file, "", DEPTH] for file in files(options.folders, options.tables, scratch)]
        before = run(scratch / "src", jobs, scratch)
        after = run(ROOT / "src", [[file, flags, 0] for file, flags, _ in before], scratch)
    verdicts = Counter()
    for (file, flags, old), (_, _, new) in zip(before, after, strict=True):
        verdicts[found := verdict(old, new, options.text)] += 1
        if found != "is the same":
            print(f"{Path(file).name}{flags} {found}:\n{old['text']}{new['text']}")
    print(dict(verdicts))
    return int(set(verdicts) - {"is the same", "is now read"} != set())


if __name__ == "__main__":
    sys.exit(work(*sys.argv[2:]) if sys.argv[1:2] == ["--work"] else main())

"""The git commit of the code that is running."""

import json
import subprocess
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from mcpmod.sources import PACKAGE


def source_commit(package: Path = PACKAGE) -> dict[str, Any] | None:
    """The `commit`, and whether tracked files were `changed`; None if the code has no commit.

    It has one in a checkout, and where pip installed it from a git URL. A repository that merely
    lies around an environment, or around a copy of the code, does not count.
    """
    project = package.parents[1]
    if package.parent.name == "src" and (project / ".git").exists():
        try:
            commit = _git(project, "rev-parse", "HEAD")
            changes = _git(project, "status", "--porcelain", "--untracked-files=no")
        except (OSError, subprocess.CalledProcessError):
            return None
        return {"commit": commit, "changed": bool(changes)}
    for installed in distributions(name="mcpmod", path=[str(package.parent)]):
        origin = json.loads(installed.read_text("direct_url.json") or "{}")
        if "vcs_info" in origin:
            return {"commit": origin["vcs_info"]["commit_id"], "changed": False}
    return None


def _git(project: Path, *arguments: str) -> str:
    command = ["git", "--no-optional-locks", *arguments]
    return subprocess.check_output(command, cwd=project, stderr=subprocess.DEVNULL).decode().strip()

"""Prints the lowest version of each requirement in pyproject.toml, as constraints for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
bounds: dict[str, set[str]] = {}
for group in [project["dependencies"], *project["optional-dependencies"].values()]:
    for requirement in group:
        if not requirement.startswith(f"{project['name']}["):
            if not (bounded := re.match(r"([\w.-]+)(?:\[.*\])?[>=]=([\w.]+)", requirement)):
                raise SystemExit(f"{requirement} has no lower bound. Give it one.")
            bounds.setdefault(bounded[1], set()).add(bounded[2])
for name, (version, *others) in bounds.items():
    if others:
        raise SystemExit(f"{name} has more than one lower bound. Make them agree.")
    print(f"{name}=={version}")

"""Saves the files that reproduce a fault, in a new folder, whole or not at all."""

import itertools
import os
import secrets
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

from logicpref.files.raw.output import Writable
from logicpref.workbench.referee.judge import expected, reference_method
from logicpref.workbench.referee.protocol import Answer, Candidate, Case, answer_as_json, json_line
from logicpref.workbench.referee.report import Report


def saved(
    report: Report, parent: Writable, candidate: Candidate, case: Case, answer: Answer | None
) -> Report:
    """The report, with where its files are. A failure to write them must not hide the fault."""
    texts = {
        "case.json": json_line(case.as_json()),
        "expected.json": json_line(answer_as_json(expected(case))),
        "report.txt": f"{report}\n",
    }
    if answer is not None:
        texts["answer.json"] = json_line(answer_as_json(answer))
    try:
        folder = _new_folder(Path(parent), case.method, texts)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        note = f"Cannot save the case in {os.fspath(parent)}: {cause}. Name another folder."
        return replace(report, _lines=(*report._lines, "", note))
    file = shlex.quote(str(folder / "case.json"))
    commands = [f"logicpref contract {file} --method {reference_method(case.method)}"]
    commands += filter(None, [candidate.rerun(case, file)])
    notes = ("", f"Saved in {folder}. To reproduce:", *(f"  {each}" for each in commands))
    return replace(report, saved=folder, _lines=(*report._lines, *notes))


def _new_folder(parent: Path, stem: str, texts: dict[str, str]) -> Path:
    draft = parent / f".logicpref-{secrets.token_hex(8)}.part"
    try:
        draft.mkdir(parents=True)
        for name, text in texts.items():
            (draft / name).write_bytes(text.encode())
        numbers = itertools.count(1)
        while True:
            folder = parent / f"{stem}-{next(numbers)}"
            try:
                if not os.path.lexists(folder):
                    return draft.rename(folder)
            except OSError:
                if not folder.exists():  # else another run has just taken the name
                    raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)

"""A picture, which can be saved in several formats and shows itself in a notebook."""

import shutil
import subprocess
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from logicpref.errors import FileError, LogicPrefError, require_choice
from logicpref.files.raw.output import Writable, whole_file, whole_text_file

FORMATS = ("dot", "svg", "png")


class Picture:
    """What `draw` returns."""

    def __init__(self, render: Callable[[str], bytes], dot: str | None = None) -> None:
        self._render = render
        self._dot = dot

    @property
    def dot(self) -> str:
        """A diagram in Graphviz's language. This needs no Graphviz."""
        if self._dot is None:
            raise LogicPrefError("This picture is a plot, so it has no DOT. Ask for SVG or PNG.")
        return self._dot

    @property
    def svg(self) -> str:
        """The picture as SVG, in which names are text."""
        return self._render("svg").decode()

    def save(self, path: Writable, format: str | None = None) -> None:
        """Write dot, svg or png, by default as the path ends; whole or not at all."""
        ending = PurePath(str(path)).suffix[1:].lower()
        format = format or ("dot" if ending == "gv" else ending)
        if not format:
            raise FileError(f"End the name {path} in .dot, .svg or .png, or give the format.")
        require_choice("picture format", format, FORMATS)
        if format == "png":
            with whole_file(path) as binary:
                binary.write(self._render(format))
        else:
            with whole_text_file(path) as text:
                text.write(self.dot if format == "dot" else self.svg)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return {"image/svg+xml": self.svg}


def diagram(dot: str) -> Picture:
    """The picture that Graphviz makes of this source."""

    def render(format: str) -> bytes:
        if (program := shutil.which("dot")) is None:
            raise LogicPrefError(
                f"{format.upper()} needs Graphviz, and its program dot is not on the PATH. "
                "Install it (on Debian: apt-get install graphviz), or write a .dot file."
            )
        run = subprocess.run(
            [program, f"-T{format}"], input=dot.encode(), capture_output=True, check=False
        )
        if run.returncode:
            raise LogicPrefError(f"Graphviz failed: {run.stderr.decode(errors='replace').strip()}")
        return run.stdout

    return Picture(render, dot)

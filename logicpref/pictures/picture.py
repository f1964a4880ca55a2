"""A picture, rendered by Graphviz or by Matplotlib, which shows itself in a notebook."""

import io
import shutil
import subprocess
import threading
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from logicpref.errors import FileError, LogicPrefError, import_optional, require_choice
from logicpref.files.raw.output import Writable, whole_file, whole_text_file

FORMATS = ("dot", "svg", "png")
_SETTINGS = {
    # Names stay text: `$` starts no formula, and SVG gets letters rather than their outlines.
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "logicpref",
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
# Matplotlib's settings belong to the whole process.
_SETTINGS_LOCK = threading.Lock()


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


def text_format(picture: Picture) -> str:
    """The format for standard output: DOT if the picture has it."""
    return "svg" if picture._dot is None else "dot"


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


def plot(paint: Callable[[Any], None]) -> Picture:
    """The picture of what `paint` puts on a pair of axes. Its labelled artists make the legend."""
    matplotlib = import_optional("matplotlib", "A plot", extra="plot")
    from matplotlib.figure import Figure

    def render(format: str) -> bytes:
        with _SETTINGS_LOCK, matplotlib.rc_context(_SETTINGS):
            figure = Figure(figsize=(6.4, 4.4), layout="constrained")
            axes = figure.add_subplot()
            paint(axes)
            if axes.get_legend_handles_labels()[0]:
                figure.legend(loc="outside right upper")
            content = io.BytesIO()
            metadata = {"Date": None, "Creator": None} if format == "svg" else {"Software": None}
            figure.savefig(content, format=format, dpi=130, metadata=metadata)
            return content.getvalue()

    return Picture(render)

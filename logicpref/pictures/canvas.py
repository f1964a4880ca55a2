"""The one place that touches Matplotlib's state: makes a plot a Picture."""

import io
import threading
from collections.abc import Callable
from typing import Any

from logicpref.errors import import_optional
from logicpref.pictures.picture import Picture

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

"""Pictures of a cost curve, a comparison and a sweep."""

from typing import TYPE_CHECKING

from replacement_core.errors import InputError
from replacement_core.io.tables.text import FilePath
from replacement_core.messages import brief
from replacement_core.report.plots.cost import result_figure
from replacement_core.report.plots.figures import add_cautions, check_figure_path, finished
from replacement_core.report.plots.ranking import comparison_figure
from replacement_core.report.plots.sweep import sweep_figure
from replacement_core.report.wording.phrases import labelled_cautions
from replacement_core.solve.result import Result
from replacement_core.studies.comparison import Comparison
from replacement_core.studies.sweeps import Sweep, cautions_by_point

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    subject: Result | Comparison | Sweep, path: FilePath | None = None, *, at: float | None = None
) -> "Figure":
    """Draw a cost curve, a comparison or a sweep. It needs the `plot` extra.

    Args:
        subject: What `optimize`, `compare` or `sweep` returned, for one asset.
        path: A `.png`, `.svg` or `.pdf` file to save it to.
        at: Another decision to mark on a cost curve, such as today's.

    Returns:
        The matplotlib figure.

    Examples:
        >>> figure = rc.plot(rc.load("docs/examples/pump.toml").optimize(), at=1000)
        >>> label = figure.axes[0].set_xlabel("Hours")
        >>> figure.savefig("pump.svg")
    """
    if path is not None:
        check_figure_path(path)
    if isinstance(subject, Result):
        figure = result_figure(subject, at)
        add_cautions(figure, subject.cautions)
    elif at is not None:
        raise InputError("`at` belongs to the plot of a result")
    elif isinstance(subject, Comparison) and subject.rankings:
        figure = comparison_figure(subject)
        results = (result for ranking in subject.rankings for result in ranking.results)
        add_cautions(figure, labelled_cautions((r.model.name, r.cautions) for r in results))
    elif isinstance(subject, Sweep):
        figure = sweep_figure(subject)
        add_cautions(figure, labelled_cautions(cautions_by_point(subject)))
    else:
        raise InputError(f"plot takes a result, a comparison or a sweep, got {brief(subject)}")
    return finished(figure, path)

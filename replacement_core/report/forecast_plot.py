"""The picture of a forecast."""

from typing import TYPE_CHECKING

from replacement_core.fleet.forecast.forecasting import Forecast
from replacement_core.io.tables.text import FilePath
from replacement_core.numerics.formatting import counted
from replacement_core.report.figures import finished, new_figure
from replacement_core.report.fleet_plots import draw_events, draw_spend
from replacement_core.report.footnotes import add_cautions

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_forecast(forecast: Forecast, path: FilePath | None = None) -> "Figure":
    """Draw events above and spend below, beside the baseline. It needs the `plot` extra.

    Args:
        forecast: What `rc.forecast` returned.
        path: A `.png`, `.svg` or `.pdf` file to save it to.

    Returns:
        The matplotlib figure.
    """
    figure = new_figure(height=6.2)
    top, bottom = figure.subplots(2, sharex=True)
    draw_events(top, forecast)
    draw_spend(bottom, forecast)
    top.set_xlabel("")
    missing = sum(forecast.left_out.values())
    title = f"Forecast for {counted(forecast.assets, 'asset')}"
    figure.suptitle(title + f" ({missing:,} left out)" * bool(missing))
    add_cautions(figure, forecast.cautions)
    return finished(figure, path)

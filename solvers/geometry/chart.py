"""The diagram that suits a market: curves for one price, a plane for more, or a solid for three."""

from dataclasses import replace

from solvers.control import Control
from solvers.geometry import curve_chart, plane_chart
from solvers.geometry.curve_chart import CurveChart
from solvers.geometry.plane_chart import PlaneChart
from solvers.geometry.request import Request
from solvers.geometry.solid import SolidChart, has_solid, solid_chart

Chart = PlaneChart | CurveChart | SolidChart


def begin(request: Request, control: Control, before: Chart | None = None) -> Chart:
    """All that is quick to find. Raises `NotApplicable`, with the reason, if nothing can be drawn."""
    space = request.subject.space
    if request.bidder is not None and request.bidder >= len(space.market.bidders):
        request = replace(request, bidder=None)
    if len(space.priced) == 1:
        return curve_chart.curve_chart(request, control, before if isinstance(before, CurveChart) else None)
    if request.solid and has_solid(space):
        return solid_chart(request, control)
    return plane_chart.plane_chart(request, control, before if isinstance(before, PlaneChart) else None)


def finish(chart: Chart, control: Control) -> Chart:
    """With the parts that may take long."""
    if chart.finished or isinstance(chart, SolidChart):
        return chart
    return (
        plane_chart.finish(chart, control)
        if isinstance(chart, PlaneChart)
        else curve_chart.finish(chart, control)
    )

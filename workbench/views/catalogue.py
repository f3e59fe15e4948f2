"""The centre tabs. Each is imported when first shown, which keeps the start quick."""

import pkgutil
from typing import NamedTuple

from workbench.state.bench import Bench
from workbench.views.base import View


class Tab(NamedTuple):
    title: str
    source: str
    tip: str


TABS = {
    "prices": Tab("Price space", "diagrams.view:PriceSpaceView", "Who wants what, at every price"),
    "graph": Tab("Cost graph", "editors.graph.view:CostGraphView", "The seller's cost function graph"),
    "rounds": Tab("Rounds", "views.rounds:RoundsView", "Watch an auction round by round"),
    "lots": Tab("Lots", "views.lots:LotsView", "How the goods are bundled into lots"),
    "diagnosis": Tab("Diagnosis", "views.diagnosis:DiagnosisView", "Which prices can clear this market"),
    "compare": Tab("Compare", "views.compare:CompareView", "Every mechanism, side by side"),
    "sweep": Tab("Sweep", "views.sweep:SweepView", "What happens as one number varies"),
    "simulate": Tab("Simulate", "views.simulate:SimulateView", "How often, over many random markets"),
    "scenarios": Tab("Scenarios", "views.scenarios:ScenariosView", "Named variants of this market"),
}


def make_view(name: str, bench: Bench) -> View:
    view: View = pkgutil.resolve_name(f"workbench.{TABS[name].source}")(bench)
    view.setAccessibleName(TABS[name].title)
    return view

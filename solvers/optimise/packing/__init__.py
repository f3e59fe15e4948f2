"""Packing problems, by a dynamic programme that is cut down by bounds and works on whole arrays at once.

`knapsack` puts a program in the form that this needs, `bounds` says what a partial solution can still gain,
`repricing` finds it prices to say that with, and `beam` is one pass of the programme.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Self

from solvers.control import Control
from solvers.optimise.packing.knapsack import Knapsack, Unsuited
from solvers.optimise.program import Program

WIDTHS = (60, 700, 5000, 100_000)
"""The states that each pass may keep. A narrow pass finds a solution, with which a wider one drops more."""
_MOST_STEPS = 20_000_000
"""In one pass, which keeps some twenty bytes for each."""


class Packing:
    """What is known of the solutions worth at least `needed`: nothing, if it is no packing problem."""

    def __init__(self, program: Program, needed: int | float, control: Control) -> None:
        self._program, self._needed, self._control = program, needed, control
        self.found: list[Sequence[int]] = []
        """The best last."""
        self.bound: int | float = math.inf
        """None is worth more."""
        self.settled = False
        """Whether it is proved that there is none, or that the last found is better than every other."""

    def solve(self, some: int = 0, widths: Sequence[int] = WIDTHS) -> Self:
        """Widen the beam until the best is proved, or that looks hopeless; or until `some` can be listed."""
        # These import SciPy, which is slow to load and which most markets never need.
        from solvers.optimise.packing.beam import Beam
        from solvers.optimise.packing.bounds import Bounds

        try:
            root = Bounds(Knapsack.of(self._program), self._control)
        except Unsuited:
            return self
        needed, gap, tied = self._needed, math.inf, False
        while widths:
            width, *widths = widths
            # Solutions as good as the best are sought too, until one is known.
            beam = Beam(root, needed + tied, width, self._control)
            if solutions := list(itertools.islice(beam.solutions(), some or 2)):
                needed = solutions[0].worth
                tied = len(solutions) > 1 and solutions[1].worth == needed
                self.found = [solution.values for solution in reversed(solutions)]
            reached = needed if self.found else needed - 1
            before, self.bound = self.bound, min(self.bound, max(reached, beam.dropped))
            self.settled = not tied and (beam.dropped < needed or beam.dropped == -math.inf)
            if self.settled or (tied and self.bound == needed) or (some and self.found):
                break
            gap, gain = self.bound - reached, gap - (self.bound - reached)
            if gap < 4 * (before - self.bound) < math.inf:
                # The proof is in sight, and a pass that is wider than it needs to be costs no more.
                widths = widths[-1:]
            elif gap > 3 * gain * len(widths):
                break
            if widths and beam.steps * widths[0] > _MOST_STEPS * width:
                break
        return self

"""Averaged best responses in a game that is known only by sampling its gains.

A player's strategy is one number, its shade: 0 is sincere, and at 1 it bids nothing worth having.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.studies.simulation import Figures

Profile = tuple[float, ...]
"""Each player's shade."""
Move = tuple[int, float]
"""A player, and a shade that it takes while the others keep theirs."""
Play = Callable[[Profile, Sequence[Move], range], Figures]
"""The mover's gain: a row for each of these draws, and a column for each move."""

_BLOCK, _SCANS = 32, 4
_ROUNDS = ((6, 1), (6, 1), (5, 1), (5, 1), (4, 0.5), (3, 0.3), (3, 0.3), (2, 0.25), (2, 0.25), (3, 0.25))
"""How often the draws are halved to give each round's, and over how much of a width it takes slopes. A wide
slope is biased at a lopsided peak, and a narrow one rests on the few draws in which a winner changes."""
_AMPLE = 2**14
"""Beyond so many draws a slope's bias would be most of its error, so it is taken ever more narrowly."""
ROUNDS = _SCANS + len(_ROUNDS)
_DROP = 0.04
"""A player's width is the change of shade that costs it this share of its gain."""
_RUNGS = 2.0 ** np.r_[:4, 4:30:2]
_STRIDE, _LONGEST_STEP = 1.5, 0.7
"""Rivals who move the same way undo part of each step, so a plain average would keep early errors."""
_WIDEST, _MOST = 0.2, 0.99
_ONE_SIDED_95 = 1.645
_CLEARLY = 3
"""Standard errors."""


class GainCurve(NamedTuple):
    """One player's expected gain at each of some shades, while the others keep theirs."""

    shades: tuple[float, ...]
    gains: tuple[float, ...]
    errors: tuple[float, ...]
    """The standard error of each gain's difference from `own`."""
    own: float
    """Its gain at the shade that it has."""

    @property
    def regret(self) -> float:
        return max(self.gains) - self.own

    @property
    def regret_limits(self) -> tuple[float, float]:
        """Each at 95%. For the upper, only the truly best shade's need hold, so many do not widen it."""
        leads, margins = np.subtract(self.gains, self.own), _ONE_SIDED_95 * np.array(self.errors)
        return float((leads - margins).max()), float((leads + margins).max())

    @property
    def best(self) -> float:
        """The shade nearest to sincere among those that gain most."""
        top = max(self.gains)
        tied = (
            shade
            for shade, gain in zip(self.shades, self.gains, strict=True)
            if gain >= top - 1e-9 * abs(top)
        )
        return min(tied, key=abs)


class Responses:
    """Every comparison is made on the same draws for each candidate, and each round takes the next block."""

    def __init__(self, play: Play, players: int, least: float, width: float) -> None:
        """`least` is the lowest shade, and `width` a first guess at every player's."""
        self._play, self._least = play, least
        self._shades, self._widths = np.zeros(players), np.full(players, width)
        self._moving = np.zeros(players, dtype=bool)
        self._drawn = 0

    @property
    def profile(self) -> Profile:
        return tuple(map(self._rounded, range(len(self._shades)), self._shades.tolist()))

    def scan(self) -> Iterator[None]:
        """Rough best responses over the whole range, averaged. Yields after each round."""
        sincere_for = np.zeros(len(self._shades))
        for done in range(_SCANS):
            curves = self.curves(self._play, [self._draws(_BLOCK)], 1)
            best = np.array([curve.best for curve in curves])
            sincere_for = np.where(best == 0, sincere_for + 1, 0)
            self._shades += (best - self._shades) * 2 / (done + 2)
            self._moving = sincere_for < 2
            self._shades *= self._moving
            yield
            if not self._moving.any():
                return

    def reconsider(self, player: int, shade: float) -> None:
        """Go half way to a better shade that the search missed."""
        self._shades[player] = (self._shades[player] + shade) / 2
        self._moving[player] = True

    def refine(self, draws: int) -> Iterator[None]:
        """Best responses from each player's slope, on about so many draws in all. Yields after each round.

        They are averaged with weights that grow with a round's draws and its lateness.
        """
        movers, weights = np.flatnonzero(self._moving), 0.0
        zoom = min(1.0, (_AMPLE / draws) ** (1 / 3))
        level, bend, spread = np.zeros((3, len(movers)))
        for done, (halvings, reach) in enumerate(_ROUNDS if len(movers) else (), 1):
            block = self._draws(max(_BLOCK, draws >> halvings))
            weights += (weight := len(block) * done**0.5)
            share, shades, widths = weight / weights, np.array(self.profile)[movers], self._widths[movers]
            spans = zoom * reach * widths
            centres = np.clip(shades, self._least + spans, _MOST - spans)
            sides = (-1, 1, 0) if reach == 1 else (-1, 1)
            tried = np.array(
                [list(map(self._rounded, movers.tolist(), centres + side * spans)) for side in sides]
            )
            moves = [move for row in tried.tolist() for move in zip(movers.tolist(), row, strict=True)]
            gains = self._play(self.profile, moves, block).mean(axis=0).reshape(tried.shape)
            slopes = (gains[1] - gains[0]) / (tried[1] - tried[0])
            level += share * (np.abs(gains).max(axis=0) - level)
            # The peak of the parabola with this slope that falls by `_DROP` over the width.
            steps = np.divide(slopes * widths, 2 * _DROP * level, out=np.zeros(len(movers)), where=level > 0)
            peaks = tried[:2].mean(axis=0) + widths * np.clip(steps, -2, 2)
            # One that gains nothing here might where it is nearer to sincere.
            idle = shades - np.clip(shades, -2 * widths, 2 * widths)
            best = np.clip(np.where(gains.any(axis=0), peaks, idle), self._least, _MOST)
            self._shades[movers] += (best - self._shades[movers]) * min(_STRIDE * share, _LONGEST_STEP)
            if reach == 1:
                bend += share * (gains[2] - gains[:2].mean(axis=0) - bend)
                spread += share * (spans**2 - spread)
                fitting = np.sqrt(np.divide(_DROP * level * spread, bend, out=4 * widths**2, where=bend > 0))
                self._widths[movers] = np.clip(fitting, widths / 1.5, np.minimum(widths * 1.5, _WIDEST))
            yield

    def curves(self, play: Play, stages: Sequence[range], finest: float) -> list[GainCurve]:
        """Each player's, at shades ever farther from its own, the nearest `finest` widths away.

        A shade that is clearly worse than its own after one stage of draws sits out the rest.
        """
        profile = self.profile
        ladders = [self._ladder(player, shade, finest) for player, shade in enumerate(profile)]
        own: list[list[float]] = [[] for _ in profile]
        leads: dict[Move, list[float]] = {
            (at, shade): [] for at, ladder in enumerate(ladders) for shade in ladder
        }
        moves = list(leads)
        for draws in stages:
            gains = dict(zip(moves, play(profile, moves, draws).T, strict=True))
            for player, shade in enumerate(profile):
                own[player] += gains[player, shade].tolist()
            for player, shade in moves:
                leads[player, shade] += (gains[player, shade] - gains[player, profile[player]]).tolist()
            moves = [move for move in moves if np.mean(leads[move]) + _CLEARLY * _error(leads[move]) >= 0]
        return [
            _curve(ladder, own[player], [leads[player, shade] for shade in ladder])
            for player, ladder in enumerate(ladders)
        ]

    def _ladder(self, player: int, shade: float, finest: float) -> tuple[float, ...]:
        steps = self._widths[player] * finest * _RUNGS
        least = max(self._least, min(shade, 0) - 4 * self._widths[player])
        near = (self._rounded(player, one) for one in np.concatenate([shade - steps, shade + steps]).tolist())
        return tuple(sorted({0.0, shade, *(one for one in near if least <= one <= _MOST)}))

    def _rounded(self, player: int, shade: float) -> float:
        """To the fewest decimals that tell shades a twentieth of a width apart."""
        return round(float(shade), int(np.ceil(-np.log10(self._widths[player] / 20)))) + 0.0

    def _draws(self, count: int) -> range:
        """Sobol points are evenly spread within a block that starts at a multiple of its size."""
        self._drawn += count + -self._drawn % count
        return range(self._drawn - count, self._drawn)


def _curve(shades: tuple[float, ...], own: Sequence[float], leads: Sequence[Sequence[float]]) -> GainCurve:
    """A shade that sat out the later draws keeps its ratio to the own gain, so that nothing stays nothing."""
    gain, scaled = float(np.mean(own)), []
    for lead in leads:
        early = float(np.mean(own[: len(lead)]))
        scaled.append([one * gain / early for one in lead] if min(gain, early) > 0 else lead)
    return GainCurve(
        shades, tuple(gain + float(np.mean(one)) for one in scaled), tuple(map(_error, scaled)), gain
    )


def _error(sample: Sequence[float]) -> float:
    """As for independent draws, which overstates it for quasi-random ones."""
    return float(np.std(sample, ddof=1) / np.sqrt(len(sample)))

"""What the user has chosen to see, and its spelling in a saved view."""

import contextlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from solvers.geometry.shapes import Window
from solvers.money import format_money, parse_money

_SWITCHES = ("linked", "contours", "solid")


@dataclass
class Settings:
    axes: tuple[str, str] = ("", "")
    alone: bool = False
    """Whether only the selected bidder is shown."""
    held: dict[str, Fraction] = field(default_factory=dict)
    linked: bool = True
    contours: bool = False
    solid: bool = False
    window: Window | None = None
    """None until the user pans or zooms."""

    def spelled(self) -> dict[str, str]:
        """Only what differs from a fresh view."""
        state = {
            name: "yes" if getattr(self, name) else "no"
            for name in _SWITCHES
            if getattr(self, name) != getattr(Settings, name)
        }
        state |= {
            "x": self.axes[0],
            "y": self.axes[1],
            "window": " ".join(map(format_money, self.window or ())),
        }
        if self.held:
            state["held"] = json.dumps(
                {name: format_money(price) for name, price in self.held.items()}, ensure_ascii=False
            )
        return {key: text for key, text in state.items() if text}

    @staticmethod
    def read(state: Mapping[str, str]) -> "Settings":
        """Whatever cannot be read keeps its default."""
        settings = Settings((state.get("x", ""), state.get("y", "")))
        for name in state.keys() & _SWITCHES:
            setattr(settings, name, state[name] == "yes")
        with contextlib.suppress(ValueError, AttributeError, RecursionError):
            settings.held = {
                name: parse_money(price) for name, price in json.loads(state.get("held", "{}")).items()
            }
        with contextlib.suppress(ValueError, TypeError):
            window = Window(*map(parse_money, state.get("window", "").split()))
            if float(window.left) < float(window.right) and float(window.bottom) < float(window.top):
                settings.window = window
        return settings

"""One colour and one line style for each method and level. The method colours follow Okabe and Ito's palette."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

from pricing.explain import METHODS

_COLOURS = {  # light, dark; assets/style.css has the same values for the page around the charts
    "paper": ("#ffffff", "#171b21"),
    "ink": ("#1c2330", "#e8ebf0"),
    "muted": ("#5b6575", "#a3adbb"),
    "faint": ("#b9c0cb", "#4d5766"),
    "grid": ("#eceff3", "#252b34"),
    "crr": ("#c25400", "#f59a4a"),
    "bil": ("#0068a8", "#62b8f0"),
    "extrapolated": ("#007a58", "#3fcf9e"),
    "region": ("#bfe5d8", "#1f4d41"),
    "strike": ("#9b3f8f", "#e69ad8"),
    "barrier": ("#77670f", "#d8c557"),
}
_LINES = {
    "crr": (1.1, "solid"),
    "bil": (2.8, "solid"),
    "ink": (1.4, "dash"),
    "extrapolated": (1.8, "dot"),
    "strike": (1.5, "dashdot"),
    "barrier": (2.0, "solid"),
    "muted": (1.2, "dot"),
    "faint": (1.0, "solid"),
}

# The table's other methods take these in turn. The two lists differ in length, so that no pair repeats for a long time.
_SPARE_COLOURS = (
    ("#a8327d", "#ee7fb8"),
    ("#8a7400", "#f0e442"),
    ("#4a1d96", "#9482ff"),
    ("#6b7280", "#8f969f"),
    ("#6b1d1d", "#f5655b"),
)
_SPARE_DASHES = ("7px,2px", "2px,2px", "9px,2px,2px,2px", "4px,4px", "14px,3px", "9px,2px,2px,2px,2px,2px")
_OTHERS = [name for name, method in METHODS.items() if method.aligns and name not in _COLOURS]
_COLOURS |= dict(zip(_OTHERS, cycle(_SPARE_COLOURS)))
_LINES |= {name: (1.5, dash) for name, dash in zip(_OTHERS, cycle(_SPARE_DASHES))}


@dataclass(frozen=True)
class Theme:
    """How the charts look on one visitor's screen.

    Examples
    --------
    >>> Theme(dark=True).line("bil")
    {'color': '#62b8f0', 'width': 2.8, 'dash': 'solid'}
    """

    dark: bool = False
    narrow: bool = False  # a phone
    present: bool = False  # Present mode, for a projector
    slide: bool = False  # for a saved picture, which has no page around it to explain its axes

    @property
    def scale(self) -> float:
        """The factor by which text, lines and margins are enlarged."""
        if self.narrow:
            return 0.85
        return 1.45 if self.present else 1.0

    def colour(self, role: str, opacity: float = 1) -> str:
        """A role's colour, as CSS."""
        code = _COLOURS[role][self.dark]
        return code if opacity == 1 else f"rgba({','.join(map(str, bytes.fromhex(code[1:])))},{opacity})"

    def line(self, role: str, **changes: Any) -> dict[str, Any]:
        """A role's line style for Plotly, with any changes."""
        width, dash = _LINES[role]
        width = changes.pop("width", width)
        return {"color": self.colour(role), "width": width * self.scale, "dash": dash} | changes

    def font(self, role: str = "muted", size: float = 13) -> dict[str, Any]:
        """A font for Plotly in a role's colour."""
        return {"color": self.colour(role), "size": round(size * self.scale, 1)}

"""Users' names beside places in a drawing, kept clear of each other."""

from itertools import product
from typing import Any

from matplotlib.axes import Axes
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

from cimenta.model.arrays import Floats
from cimenta.postprocess.figures.style import HALO, INK, short

_ROW, _ROWS, _MARK = 8.5, 6, 2.0  # points between rows; rows tried above and below; a probe's radius in points


class Name(Annotation):
    """Its spot is chosen as it is drawn, since only then is the layout known. With no free spot it is left out."""

    def __init__(self, name: str, place: Floats, above: bool) -> None:
        leader = {"arrowstyle": "-", "color": INK, "linewidth": 0.4, "shrinkA": 0, "shrinkB": _MARK}
        leader |= {"patchA": None, "path_effects": HALO, "zorder": 7.5}
        super().__init__(short(name, 32), tuple(place), (0, 0), "data", "offset points", leader)
        self.set(fontsize=6.5, zorder=8, in_layout=False, path_effects=HALO, verticalalignment="center")
        self.above = above
        self.box: Bbox | None = None

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        self.box, frame = None, axes.bbox.padded(renderer.points_to_pixels(1))
        if not frame.contains(*axes.transData.transform(self.xy)):
            return
        taken = self._taken(renderer)
        for tried, (row, up, right) in enumerate(product(range(_ROWS), (1, -1) if self.above else (-1, 1), (1, -1))):
            self.set(position=(right * (3 + 2 * row), up * (6 + _ROW * row)), ha="left" if right > 0 else "right")
            self.update_positions(renderer)
            box = Text.get_window_extent(self, renderer)
            if frame.contains(*box.min) and frame.contains(*box.max) and not box.count_overlaps(taken):
                self.box = box
                self.arrow_patch.set_visible(tried > 0)  # type: ignore[union-attr]
                super().draw(renderer)
                return

    def _taken(self, renderer: Any) -> list[Bbox]:
        """The drawing's other texts, the names drawn before this one, and every named place."""
        axes: Any = self.axes
        names = [text for text in axes.texts if isinstance(text, Name)]
        places = axes.transData.transform([name.xy for name in names])
        return [
            *(text.get_window_extent(renderer) for text in axes.texts if not isinstance(text, Name)),
            *(name.box for name in names[: names.index(self)] if name.box),
            *(Bbox([place, place]).padded(renderer.points_to_pixels(_MARK)) for place in places),
        ]


def add_name(axes: Axes, name: str, place: Floats, above: bool = False) -> None:
    """By choice to the right of the place, and below it or `above`."""
    axes.add_artist(Name(name, place, above)).set_clip_on(False)

"""What is drawn over a section or a plan: axes, strata, water table, pits, foundations and probes."""

from collections.abc import Callable

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke

from cimenta.model.arrays import Floats
from cimenta.model.case import Case
from cimenta.model.foundations import Foundation
from cimenta.model.shapes import ENDLESS
from cimenta.postprocess.display import length_unit
from cimenta.postprocess.figures.patch import Patch
from cimenta.postprocess.figures.pile_outlines import draw_piles
from cimenta.postprocess.figures.regions import draw_regions
from cimenta.postprocess.figures.scene import FLATTEST, Scene, View
from cimenta.postprocess.figures.shoring_outlines import draw_shoring
from cimenta.postprocess.figures.style import GREY, INK, WATER, short
from cimenta.postprocess.figures.water_works import draw_water_works

HALO = [withStroke(linewidth=1.8, foreground="white")]


def limits_of(scene: Scene, view: View) -> tuple[Floats, Floats, float]:
    """The limits of the two axes in the case's unit, and the exaggeration of the vertical one."""
    across, down = scene.window[:, view.axes].T / length_unit(scene.case).size
    if view.axis == 2:
        return across, down, 1.0
    stretch = float(np.ceil(np.ptp(across) / np.ptp(down) / FLATTEST))
    return across, np.array([down[1], down[0] - 0.08 * np.ptp(down)]), stretch


def draw_frame(axes: Axes, scene: Scene, view: View, patch: Patch, labels: bool = True) -> None:
    """Set up the axes and draw all that is not a field. Small panels go without `labels`."""
    unit = length_unit(scene.case)
    across, down, stretch = limits_of(scene, view)
    borders = patch.borders()[..., view.axes] / unit.size
    axes.add_collection(LineCollection(list(borders), colors=INK, linewidths=0.5, zorder=3), autolim=False)
    axes.set(xlim=across, ylim=down, aspect=stretch)
    names = ("Distance from the axis" if scene.mesh.kind == "axisymmetric" else "x", "y", "Depth")
    axes.set_xlabel(unit.heading(names[view.axes[0]]))
    axes.set_ylabel(unit.heading(names[view.axes[1]]) + (f", stretched {stretch:g}×" if stretch > 1 else ""))
    if view.axis < 2:
        axes.spines["top"].set_visible(False)
        if labels:
            name_strata(axes, scene.case, scene.window[1, 2])
    if scene.case.terrain:
        draw_regions(axes, scene, view, patch, labels)
    for overlay in OVERLAYS:
        overlay(axes, scene, view, labels)


def name_strata(axes: Axes, case: Case, deepest: float) -> None:
    """Names down the right side. Those of thin strata move apart, each with a line to its place."""
    if case.terrain:  # its strata have no one depth
        return
    tops = np.array(case.boundaries[:-1])
    middles = ((tops + np.minimum(case.boundaries[1:], deepest)) / 2)[tops < deepest - 1e-6]
    places, gap = middles.copy(), deepest / max(17, len(middles))
    for i in range(1, len(places)):
        places[i] = max(places[i], places[i - 1] + gap)
    places = np.minimum(places, deepest - gap * np.arange(len(places))[::-1])
    size, side = length_unit(case).size, axes.get_yaxis_transform()
    leaders = [[(1.0, middle), (1.02, place)] for middle, place in zip(middles / size, places / size, strict=True)]
    lines = LineCollection(leaders, colors=GREY, linewidths=0.4, transform=side, clip_on=False, in_layout=False)
    axes.add_collection(lines, autolim=False)
    for stratum, place in zip(case.strata, places / size, strict=False):
        axes.text(1.025, place, short(stratum.name, 20), transform=side, va="center", fontsize=6.5)


def _line_of(view: View) -> shapely.LineString:
    """A section, seen in plan."""
    ends = np.full((2, 2), view.at, dtype=float)
    ends[:, view.axes[0]] = -2 * ENDLESS, 2 * ENDLESS
    return shapely.LineString(ends)


def _crossings(corners: Floats, view: View) -> list[Floats]:
    """The stretches of a section's horizontal axis that lie within an outline in plan."""
    parts = shapely.get_parts(shapely.Polygon(corners).intersection(_line_of(view)))
    return [np.array(part.bounds)[view.axes[0] :: 2] for part in parts if part.length > 0]


def _label(axes: Axes, text: str, place: Floats, offset: tuple[int, int], align: str = "left") -> None:
    axes.annotate(
        short(text), tuple(place), offset, "data", "offset points", ha=align, fontsize=6.5, path_effects=HALO, zorder=8
    ).set_in_layout(False)


def _water_table(axes: Axes, scene: Scene, view: View, labels: bool) -> None:
    if scene.case.water and view.axis < 2 and scene.case.water.table < scene.window[1, 2]:
        along = np.linspace(scene.window[0], scene.window[1], 400)[:, view.axes[0]]
        points = np.full((len(along), 3), view.at or 0.0)
        points[:, view.axes[0]], points[:, 2] = along, scene.case.water.table
        points[scene.case.is_dug(scene.site, points)] = np.nan
        x, depth = points[:, view.axes].T / length_unit(scene.case).size
        axes.plot(x, depth, color=WATER, linewidth=0.9, linestyle=(0, (6, 2)), zorder=4)
        axes.plot(x[12], depth[12], marker=7, markersize=6, color=WATER, zorder=4)


def _pits(axes: Axes, scene: Scene, view: View, labels: bool) -> None:
    """The finished shape of each pit, dashed where it is still to be dug."""
    case, size = scene.case, length_unit(scene.case).size
    for pit in () if case.terrain else case.excavations:
        floor = case.floors[pit.name]
        bottom, crest = (pit.corners_at(case.model.kind, height) for height in (0.0, floor))
        if view.axis == 2:
            lines = [np.vstack([ring, ring[:1]]) for ring in (bottom, crest)]
        else:
            lines = [
                np.array([[top[0], 0.0], [base[0], floor], [base[1], floor], [top[1], 0.0]])
                for base, top in zip(_crossings(bottom, view), _crossings(crest, view), strict=False)
            ]
        for line in lines:
            axes.plot(*line.T / size, color=INK, linewidth=0.8, linestyle=(0, (3, 2)), zorder=4)


def _structure_lines(foundation: Foundation, kind: str, view: View) -> list[Floats]:
    """The slabs and walls that a section cuts."""
    cut, top, depth = _line_of(view), foundation.top, foundation.depth
    parts = [part for part in shapely.get_parts(foundation.footprint(kind).intersection(cut)) if part.length > 0]
    spans = [np.array(part.bounds)[view.axes[0] :: 2] for part in parts]
    levels = [depth, *[top] * bool(foundation.top_thickness)]
    lines = [np.column_stack([ends, [level] * 2]) for level in levels for ends in spans]
    feet = [x for ends in spans for x in ends] * (foundation.type == "box")
    for wall in foundation.inner_walls:
        feet += list(
            shapely.get_coordinates(wall.trace.intersection(cut) if wall.along else wall.trace)[:, view.axes[0]]
        )
    return lines + [np.array([[x, top], [x, depth]]) for x in feet]


def _foundations(axes: Axes, scene: Scene, view: View, labels: bool) -> None:
    size = length_unit(scene.case).size
    for foundation in scene.case.foundations:
        if foundation.name not in scene.site.active:
            continue
        corners = foundation.corners(scene.mesh.kind)
        if view.axis == 2:
            lines = [shapely.get_coordinates(ring) for ring in shapely.get_rings(foundation.footprint(scene.mesh.kind))]
            width = 1.4
        elif foundation.is_structure:
            lines, width = _structure_lines(foundation, scene.mesh.kind, view), 2.0
        else:
            rim = foundation.depth if foundation.walls == "none" else 0.0
            depths = [rim, foundation.depth, foundation.depth, rim]
            lines = [np.column_stack([np.repeat(ends, 2), depths]) for ends in _crossings(corners, view)]
            width = 1.8 if foundation.type == "flexible" else 3.2
        for line in lines:
            axes.plot(*line.T / size, color=INK, linewidth=width, solid_capstyle="butt", zorder=5)
            if labels and (line is lines[0] or not foundation.is_structure):
                corner = line[1] if view.axis < 2 else line[np.argmax(line[:, 1] - 1e-3 * line[:, 0])]
                _label(axes, foundation.name, corner / size, (2, 4))


def _probes(axes: Axes, scene: Scene, view: View, labels: bool) -> None:
    """Probes in the plane of a section, and all of them on a plan. Those that coincide share a label."""
    places: dict[tuple[float, ...], list[str]] = {}
    for probe, point in zip(scene.case.probes, scene.case.probe_points, strict=True):
        if view.axis == 2 or scene.mesh.kind != "3d" or abs(point[view.axis] - view.at) < 1e-3:
            places.setdefault(tuple(point[view.axes] / length_unit(scene.case).size), []).append(probe.name)
    for place, names in places.items():
        axes.plot(*place, "o", markersize=3.5, color="white", markeredgecolor=INK, markeredgewidth=0.8, zorder=7)
        if labels:
            _label(axes, ", ".join(names), np.array(place), (3, -9))


OVERLAYS: list[Callable[[Axes, Scene, View, bool], None]] = [
    _water_table,
    _pits,
    _foundations,
    draw_piles,
    draw_shoring,
    draw_water_works,
    _probes,
]

"""Layers on a rough rigid base under a uniform pressure, by Hankel's or Fourier's transform.

For a wavenumber k, the amplitudes of horizontal and vertical displacement and pore pressure (U, W, P) and of shear
stress, total vertical stress and water expelled (T, S, Q) obey six linear differential equations in depth. They are
the same in plane strain and in axisymmetry. Their exponential gives each layer's exact stiffness. This is Burmister's
problem when dry, and Biot's, in Laplace's domain, when not. The surface drains and the base is closed.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import expm
from scipy.special import j0, j1

from cimenta.benchmarks.verification.solutions.soil import Layer, step_response
from cimenta.model.arrays import Floats

_QUANTITIES = ("settlement", "stress_zz_change", "excess_pore_pressure")


@dataclass(frozen=True)
class Footprint:
    """A unit pressure seen from a point: a response there is the integral over k of `spectrum` times its amplitude.

    `near` and `far` are the least and the greatest distance from the point to the edge of the load.
    """

    spectrum: Callable[[Floats], Floats]
    near: float
    far: float


def circle(radius: float, offset: float = 0.0) -> Footprint:
    return Footprint(lambda k: radius * j1(k * radius) * j0(k * offset), abs(radius - offset), radius + offset)


def strip(width: float, offset: float = 0.0) -> Footprint:
    half = width / 2
    return Footprint(lambda k: 2 / np.pi * np.sin(k * half) * np.cos(k * offset) / k, abs(half - offset), half + offset)


def rectangle(width: float, length: float) -> Footprint:
    """Seen from its centre, as a sum of sectors of circles."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    spans = np.arctan2([length, width], [width, length])[:, None]
    radii = (np.array([[width], [length]]) / 2 / np.cos(spans * (nodes + 1) / 2)).ravel()
    shares = (spans * weights / np.pi).ravel()
    return Footprint(lambda k: j1(np.outer(k, radii)) @ (radii * shares), radii.min(), radii.max())


def footprint_of(shape: Mapping[str, Any]) -> Footprint:
    """A shape that is written with the keys of a case file, seen from its centre."""
    if shape["shape"] == "circle":
        return circle(shape["diameter"] / 2)
    return strip(shape["width"]) if shape["shape"] == "strip" else rectangle(shape["width"], shape["length"])


def response(
    layers: Sequence[Layer], load: Footprint, depth: float = 0.0, time: float | None = None, load_depth: float = 0.0
) -> dict[str, float]:
    """Settlement, vertical stress and pore pressure for a unit pressure; drained and with no creep if no `time`."""
    layers, (read, loaded) = _cut(layers, (depth, load_depth))
    lowest, highest = 1e-5 / sum(layer.thickness for layer in layers), 120 / load.near
    knots = np.geomspace(lowest, highest, 110)
    if time is None:
        amplitudes = _amplitudes(layers, knots, None, read, loaded)
    else:
        amplitudes = step_response(
            lambda s: np.array([_amplitudes(layers, knots, each, read, loaded) for each in s]), time
        )
    edges = np.union1d(np.append(0, knots), np.arange(0, highest, 1 / load.far))
    nodes, weights = np.polynomial.legendre.leggauss(4)
    k = (edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel()
    fading = np.exp(-((1.6 * k / highest) ** 8))  # blurs the load's edge, so that the integral converges
    factors = (np.diff(edges)[:, None] * weights / 2).ravel() * load.spectrum(k) * fading
    values = factors @ CubicSpline(np.log(knots), amplitudes)(np.log(np.maximum(k, lowest)))
    return dict(zip(_QUANTITIES, map(float, values), strict=True))


def _cut(layers: Sequence[Layer], depths: Sequence[float]) -> tuple[list[Layer], list[int]]:
    """The layers, split at some depths, and the index of the layer below each of those."""
    bottoms = np.cumsum([layer.thickness for layer in layers])
    levels = np.unique(np.round([0, *bottoms, *depths], 9))
    owners = np.searchsorted(bottoms, (levels[1:] + levels[:-1]) / 2)
    pieces = [replace(layers[i], thickness=thickness) for i, thickness in zip(owners, np.diff(levels), strict=True)]
    return pieces, [int(np.argmin(abs(levels - depth))) for depth in depths]


def _amplitudes(layers: Sequence[Layer], k: Floats, s: complex | None, read: int, loaded: int) -> Floats:
    """W, −S and P at the top of layer `read`, for a unit pressure on top of layer `loaded`, as (k, 3)."""
    n, count = 2 if s is None else 3, len(layers)
    stiffnesses = [_stiffness(layer, k, s) for layer in layers]
    matrix = np.zeros((len(k), n * (count + 1), n * (count + 1)), dtype=stiffnesses[0].dtype)
    for i, stiffness in enumerate(stiffnesses):
        matrix[:, n * i : n * (i + 2), n * i : n * (i + 2)] += stiffness
    free = np.setdiff1d(np.arange(n * (count + 1)), [n * count, n * count + 1, *([] if s is None else [2])])
    state = np.zeros(matrix.shape[:2], dtype=matrix.dtype)
    state[:, free] = np.linalg.solve(matrix[:, free[:, None], free], (free == n * loaded + 1).astype(float))
    ends = state[:, n * read : n * (read + 2)]
    return np.column_stack([ends[:, 1], np.sum(stiffnesses[read][:, 1] * ends, axis=1), ends[:, 2] * (n - 2)])


def _equations(layer: Layer, k: Floats, s: complex | None) -> tuple[Floats, Floats]:
    """The matrix of d(U, W, P, T, S, Q)/dz, tension positive, and the fastest rate of decay of its solutions."""
    creep = 1.0 if s is None else layer.creep(np.array(s))
    c11, c13, c33, c44 = (c / creep for c in (layer.c11, layer.c13, layer.c33, layer.c44))
    u, w, p, shear, normal, flow = np.eye(6)[:, None, :]
    wave = k[:, None]
    strain = (normal + p - c13 * wave * u) / c33
    rows = [shear / c44 + wave * w, strain, 0 * wave * p, wave * (c11 * wave * u + c13 * strain - p), -wave * shear]
    if s is None:
        return np.stack(rows, axis=1)[:, [0, 1, 3, 4]][..., [0, 1, 3, 4]], k
    rows[2] = rows[2] + s / layer.kv * flow
    rows.append(wave * u + strain + (layer.storage + layer.kh * wave**2 / s) * p)
    seepage = (abs(s * (1 / c33 + layer.storage)) + layer.kh * k**2) / layer.kv
    return np.stack(rows, axis=1), np.maximum(k, np.sqrt(seepage))


def _stiffness(layer: Layer, k: Floats, s: complex | None) -> Floats:
    """Forces on top and bottom from their displacements: a thin slice, doubled until it is the whole layer."""
    equations, rate = _equations(layer, k, s)
    n = equations.shape[1] // 2
    doublings = np.maximum(np.ceil(np.log2(rate * layer.thickness)), 0)
    thin = (layer.thickness / 2**doublings)[:, None, None]
    sizes = (layer.c44 / thin) ** np.array([[0, 0, 1, 1] if n == 2 else [0, 0, 1, 1, 1, 0]])
    carry = expm(equations * thin * sizes / sizes.mT) * sizes.mT / sizes
    inverse = np.linalg.inv(carry[:, :n, n:])
    top, down = inverse @ carry[:, :n, :n], -inverse
    up, bottom = carry[:, n:, :n] - carry[:, n:, n:] @ top, carry[:, n:, n:] @ inverse
    for turn in range(int(doublings.max())):
        middle = np.linalg.inv(top + bottom) * (turn < doublings)[:, None, None]
        done = (turn >= doublings)[:, None, None]
        top, bottom = top - down @ middle @ up, bottom - up @ middle @ down
        down, up = np.where(done, down, -down @ middle @ down), np.where(done, up, -up @ middle @ up)
    return np.block([[top, down], [up, bottom]])

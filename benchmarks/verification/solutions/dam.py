"""Steady flow with a free surface through a rectangular dam."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from cimenta.model.arrays import Floats


def free_surface(width: float, upstream: float, downstream: float, at: list[float]) -> list[float]:
    """The height of the free surface `at` some places, by finite differences on Baiocchi's obstacle problem.

    w, the integral of the pressure head from a point up to the surface, has ∇²w = 1 where it is positive.
    """
    x, y = np.linspace(0, width, 81), np.linspace(0, upstream, 121)
    w: Floats = np.zeros((len(x), len(y)))
    w[:, 0] = np.interp(x, [0, width], [upstream**2 / 2, downstream**2 / 2])
    w[0], w[-1] = (upstream - y) ** 2 / 2, np.maximum(downstream - y, 0) ** 2 / 2
    along_x, along_y = (
        sparse.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(len(s),) * 2) / s[1] ** 2 for s in (x, y)
    )
    laplacian, inner = sparse.kronsum(along_y, along_x, "csr"), np.pad(np.ones((79, 119), dtype=bool), 1).ravel()
    w, wet, last = w.ravel(), inner, None
    while not np.array_equal(wet, last):  # type: ignore[arg-type]
        w[inner] = 0.0
        w[wet] = spsolve(laplacian[wet][:, wet].tocsc(), (1 - laplacian @ w)[wet])
        last, wet = wet, inner & np.where(wet, w > 0, laplacian @ w > 1)
    roots = [np.sqrt(w.reshape(len(x), -1)[np.abs(x - each).argmin()]) for each in at]  # linear near the surface
    near = [(root > 0.1) & (root < 0.5) for root in roots]
    return [float(np.polyfit(root[rows], y[rows], 1)[1]) for root, rows in zip(roots, near, strict=True)]

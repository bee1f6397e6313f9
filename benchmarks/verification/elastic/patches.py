"""States that the elements must hold exactly, and the rates at which they approach the others."""

import math
from collections.abc import Iterator

import numpy as np

from cimenta.benchmarks.verification.checks import Check, solved
from cimenta.benchmarks.verification.setups import MODELS, PRESSURE, circle, loaded, rectangle, strip
from cimenta.benchmarks.verification.solutions.soil import layer_of


def patch_tests() -> Iterator[Check]:
    """A surcharge strains each stratum uniformly. An idle foundation makes the mesh irregular. Worst point shown."""
    strata = [{"thickness": 2, "E": 3000, "nu": 0.45}, {"thickness": 3, "E": 20000, "nu": 0.2}]
    layers = [layer_of(stratum) for stratum in strata]
    shortening = [PRESSURE * layer.thickness / layer.c33 for layer in layers]
    for label, model in MODELS.items():
        idle = {"plane strain": strip(2, center=[1, 0]), "axisymmetry": circle(2)}.get(label, rectangle(3, 4))
        case = loaded({**model, "half_width": 4, "mesh": "coarse"}, strata, idle)
        del case["loads"][0]["on"]
        with solved(case) as results:
            mesh, fields = results.mesh, results.fields()
            depth, lateral = mesh.points[:, 2], np.zeros(len(mesh.points))
            lateral[mesh.cells] = np.array([layer.c13 / layer.c33 for layer in layers])[mesh.stratum, None]
            exact = {
                "settlement": np.interp(depth, [0, 2, 5], [sum(shortening), shortening[1], 0]),
                "stress_zz_change": np.full_like(depth, PRESSURE),
                "effective_stress_xx": 0.6 * 18 * depth + lateral * PRESSURE,
            }
            for name, values in exact.items():
                worst = np.argmax(abs(fields[name] - values))
                title = f"Patch test, {label}: {name}"
                yield Check(title, "uniform strain", values[worst], fields[name][worst], 1e-5, values.max())


def smooth_convergence() -> Iterator[Check]:
    """Under a surcharge, soil that stiffens with depth settles as a logarithm. The error must fall as size cubed."""
    stratum = {"thickness": 10, "E": 5000, "E_gradient": 500, "nu": 0.3}
    points = np.random.default_rng(0).uniform(0, [5, 5, 10], (1500, 3))
    exact = PRESSURE * 10 / layer_of(stratum).c33 * np.log(2 / (1 + points[:, 2] / 10))
    for label, model in MODELS.items():
        errors, places = [], points * [1, model["kind"] == "3d", 1]
        for refinement in (1, 3):
            with solved(loaded({**model, "half_width": 5, "refinement": refinement}, [stratum])) as results:
                errors.append(np.linalg.norm(results.sample("settlement", places) - exact))
        order = math.log(errors[0] / errors[1], 3)
        yield Check(f"Order of convergence of settlement, {label}", "quadratic elements", 3, order, 0.15)


def edge_convergence() -> Iterator[Check]:
    """The edge of a load limits the order of its mean settlement, which measures the energy, to two."""
    for label, shape in (("plane strain", strip(4)), ("axisymmetry", circle(2))):
        means = []
        for refinement in (0.5, 1, 2):
            model = {**MODELS[label], "half_width": 20, "refinement": refinement}
            with solved(loaded(model, [{"thickness": 8, "E": 5000, "nu": 0.3}], shape)) as results:
                means.append(results.stage().values["foundations"]["base"]["settlement"])
        order = math.log2(abs((means[1] - means[0]) / (means[2] - means[1])))
        name = f"Order of convergence under a load's edge, {label} (2 if higher)"
        yield Check(name, "singularity r log r", 2, min(order, 2), 0.15)


QUICK = [patch_tests, smooth_convergence, edge_convergence]

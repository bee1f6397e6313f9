"""Bearing capacity: the failures that Little (1961) reviews, and textbook problems."""

import math
from collections.abc import Iterator

from cimenta.benchmarks.verification.checks import Check
from cimenta.benchmarks.verification.classical.sheets import CHART, PSF, answers, check
from cimenta.benchmarks.verification.setups import clay
from cimenta.classical import bearing, clay_bearing, piles

LITTLE = "Little (1961)"
PECK = "Terzaghi and Peck (1967)"


def transcona() -> Iterator[Check]:
    plan = {"shape": "rectangle", "width": 77, "length": 195}
    found = answers(
        {
            "units": "lb-ft",
            "model": {"kind": "3d"},
            "strata": [clay(50, 930, unit_weight=120)],
            "excavations": [{"name": "pit", **plan}],
            "foundations": [{"name": "raft", "type": "rigid", "depth": 12, **plan}],
            "loads": [{"name": "grain", "on": "raft", "force": 41000 * 2240}],
            "stages": [{"name": "fill", "excavate": {"pit": 12}, "activate": ["raft", "grain"]}],
        }
    )["skempton"]
    yield check("Transcona, Nc", LITTLE, 5.56, found["nc"], 1e-3)
    yield check("Transcona, net capacity, psf", LITTLE, 5171, found["net_capacity"] / PSF, 1e-3)
    yield check("Transcona, calculated over observed", LITTLE, 1.11, found["factor_of_safety"], 5e-3)


def tanks() -> Iterator[Check]:
    """The strength of 2.1 t/m2 at Fredrikstad's edge is back-calculated, so only Nc is checked there."""
    yield check("Fredrikstad, whole base, factor", LITTLE, 1.72, 3.1 * clay_bearing.edge_factor(25, 25) / 11.2, 0.01)
    yield check("Fredrikstad, Nc of an edge 10 m wide", LITTLE, 5.6, clay_bearing.edge_factor(10, 25), 0.01)
    yield check("Grangemouth, spread at 45°, psf", LITTLE, 2100, 330 * clay_bearing.edge_factor(150, 150, 15), CHART)
    for name, size, printed in (
        ("Loch Ryan", (8, 8, 50), 9.0),
        ("Shellhaven", (25, 25, 0), 6.2),
    ):
        yield check(
            f"{name}, Nc by the rule against the chart",
            "Skempton (1951)",
            printed,
            clay_bearing.skempton_factor(*size),
            CHART,
        )
    su = (23660 - 1.15 * 20 * 730) / piles.block_capacity(730, 95.8, 20, 1.0, 1.0, 7)
    yield check("Tank on piles, su at block failure, t/m2", "Reséndiz and Zonana (1969)", 0.978, su, 1e-3)


def terzaghis_factors() -> Iterator[Check]:
    """The table has one decimal."""
    table = {
        (0, False): (5.7, 1.0, 0.0),
        (20, False): (17.7, 7.4, 5.0),
        (40, False): (95.7, 81.3, 100.4),
        (30, True): (19.0, 8.3, 5.7),
    }
    for (phi, local), row in table.items():
        for name, printed, found in zip(("Nc", "Nq", "Ngamma"), row, bearing.terzaghi_factors(phi, local), strict=True):
            label = f"Terzaghi's {name} at {phi}°{', local shear' * local}"
            yield check(label, "Bowles, table 2.2", printed, found, 0.05, scale=1.0)
    square = bearing.Footing(6, 6, 4, 0.4, 20, 0.11, 0.44)
    yield check("Square footing 6 ft wide, ksf", "Bowles, example 2.1", 12.5 + 0.22 * 6, bearing.terzaghi(square), 0.01)
    yield check(
        "The same in local shear, ksf",
        "Bowles, example 2.2",
        5.86 + 0.075 * 6,
        bearing.terzaghi(square, True),
        0.01,
    )


def footing_problems() -> Iterator[Check]:
    """Terzaghi and Peck's square footing carries 1.2 c Nc + γ D Nq + 0.4 γ B Nγ, with factors from a chart."""
    for depth, printed in ((0, 26000), (5, 53000), (15, 106000)):
        found = 126 * (depth * bearing.prandtl_factors(37)[1] + 4 * bearing.meyerhof_factor(37))
        yield check(f"Square on dense sand at {depth} ft, psf", PECK, printed, found, CHART)
    mat = bearing.Footing(100, 100, 0, 730, 0, 0, 0)
    yield check("Square mat on clay by Meyerhof, psf", PECK, 4500, bearing.meyerhof(mat), 2e-3)
    strip = bearing.Footing(1, math.inf, 0, 1, 0, 0, 0)
    yield check(
        "Hansen's strip on clay as it slides",
        "closed form",
        1 + math.pi / 2,
        bearing.hansen(strip, math.degrees(math.atan(1 / (1 + math.pi / 2)))),
        1e-4,
    )
    yield check(
        "Engineering News formula, tons", PECK, 616, piles.engineering_news(4 * 2 * 0.3048, 0.056 * 0.0254), 2e-3
    )


def correction_factors() -> Iterator[Check]:
    """A base of 2 x 3 m in dry soil of 18 kN/m3, in kPa. That program rounds Nc to 5.14."""
    for method, phi, c, depth, lean, reference in (
        (bearing.meyerhof, 32, 0, 1, 0, 1079.42),
        (bearing.meyerhof, 0, 40, 1, 0, 274.31),
        (bearing.meyerhof, 25, 10, 1, 0, 712.38),
        (bearing.meyerhof, 25, 10, 1, 10, 497.10),
        (bearing.hansen, 32, 0, 1, 0, 916.90),
        (bearing.hansen, 32, 0, 3, 0, 2427.76),
        (bearing.hansen, 0, 40, 1, 0, 292.13),
    ):
        label = f"{method.__name__.title()}, φ = {phi}°, c = {c}, D = {depth}, inclined {lean}°"
        found = method(bearing.Footing(2, 3, depth, c, phi, 18, 18 * depth), lean)
        yield check(label, "geofound 1.1.4", reference, found, 5e-4)


QUICK = [transcona, tanks, terzaghis_factors, footing_problems, correction_factors]

"""Two ways to one answer. Both are Cimenta's own, so neither is a reference for `cimenta verify`."""

import pytest

from cimenta.benchmarks.verification.checks import solved
from cimenta.benchmarks.verification.collapse.footings import CLAY
from cimenta.benchmarks.verification.setups import loaded, strip


def dug_in_lifts(*depths):
    case = {
        "model": {"kind": "plane_strain", "half_width": 40, "mesh": "coarse"},
        "water": {"table": 2},
        "strata": [{"name": "soil", "bottom": 20, "unit_weight": 18, "E": 20_000, "nu": 0.3, "k0": 0.6}],
        "excavations": [strip(10, name="pit")],
        "walls": [strip(10, name="wall", bottom=9, thickness=0.5, E=2.5e7)],
        "struts": [{"name": "prop", "ends": [-5, 5], "depth": 0, "EA": 1e6, "spacing": 4}],
        "stages": [
            {"name": "build", "activate": ["wall", "prop"]},
            *({"name": f"dig to {depth}", "excavate": {"pit": depth}} for depth in depths),
        ],
    }
    with solved(case) as results:
        values = results.stage().values
    return values["max_heave"], values["walls"]["wall"]["max_moment"], values["struts"]["prop"]["max_force"]


def test_elastic_ground_behind_a_propped_wall_ends_the_same_however_it_is_dug():
    assert dug_in_lifts(1, 2, 3.5, 5) == pytest.approx(dug_in_lifts(5), rel=0.005)


def test_a_tilting_strip_on_two_clays_collapses_where_the_bounds_say():
    strata = [CLAY | {"thickness": 1}, CLAY | {"su": 15, "su_gradient": 4}]
    load = {"force": 100, "force_x": 10, "at": [0.25, 0]}
    case = loaded({"kind": "plane_strain", "half_width": 20}, strata, strip(2, type="rigid"), load)
    case["stages"] = [
        {"name": analysis, "analysis": analysis, "activate": ["base"], "scale": ["load"]}
        for analysis in ("collapse", "bounds")
    ]
    with solved(case) as results:
        found, bounds = results.stage("collapse").values["load_factor"], results.stage("bounds").values
    assert found == pytest.approx((bounds["lower_bound"] + bounds["upper_bound"]) / 2, rel=0.025)

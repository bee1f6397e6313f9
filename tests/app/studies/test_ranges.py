import json

import pytest

from cimenta import InputError, build_case, load_case, run
from cimenta.cli import main
from cimenta.model.inputs import input_of
from cimenta.model.variation import needed_stages, with_values

RESULT = "stages.load.probes.top.settlement"


def assumed(key, ends):
    return f'\n[[assumed]]\nkey = "{key}"\nrange = {ends}\n'


def test_each_end_is_read_in_the_cases_units_and_run_alone(column_file, tmp_path, capsys):
    path = column_file(assumed("loads.fill.pressure", '[20, "100 kPa"]') + assumed("strata.clay.bottom", "[10, 20]"))
    path.write_text('units = "t-m"\n' + path.read_text())
    assert main(["run", str(path), "--out", str(tmp_path / "out"), "--ranges", "--no-report"]) == 0
    pressure, depth = json.loads((tmp_path / "out/summary.json").read_text())["ranges"]
    assert pressure["ends"] == [20, "100 kPa"]
    assert pressure["results"][RESULT] == pytest.approx([0.1, 5e-3 * 100 / 9.80665])
    assert depth["results"][RESULT] == pytest.approx([0.25, 0.5])
    assert "over the range of strata.clay.bottom" in capsys.readouterr().out


def test_an_impossible_end_is_refused_before_anything_is_written(column_file, tmp_path):
    with pytest.raises(InputError, match=r"assumed\]\] 1 .* 0.7 cannot be used"):
        run(column_file(assumed("strata.clay.nu", "[0.2, 0.7]")), tmp_path / "out", ranges=True)
    assert not (tmp_path / "out").exists()


def test_an_end_that_collapses_gives_no_number(footing, tmp_path):
    keys = footing(
        soil={"model": "mohr_coulomb", "su": 40, "k0": 1}, assumed=[{"key": "strata.clay.su", "range": [5, 50]}]
    )
    summary = run(build_case(keys), tmp_path, report=False, ranges=True).summary
    weak, strong = summary["ranges"][0]["results"]["stages.load.probes.centre.settlement"]
    assert weak is None
    assert strong > 0
    assert any("strata.clay.su = 5" in warning for warning in summary["warnings"])


def test_keys_reach_into_lists_and_names_with_dots(footing):
    case = build_case(footing(soil={"name": "clay 1.5"}))
    varied = with_values(case, {"strata.clay 1.5.E": 7000, "foundations.base.center.0": 2.0})
    assert (varied.strata[0].E, varied.foundations[0].center) == (7000, (2.0, 0.0))
    assert case.strata[0].E == 5000


@pytest.mark.parametrize(("slope", "names"), [(0, ["dig"]), (1, ["dig", "deeper"])])
def test_a_side_branch_that_shapes_a_pit_is_not_left_out(footing, slope, names):
    stages = [
        {"name": "dig", "excavate": {"pit": 1}},
        {"name": "margin", "analysis": "safety"},
        {"name": "deeper", "analysis": "safety", "excavate": {"pit": 3}},
    ]
    pit = {"name": "pit", "shape": "strip", "width": 4, "slope": slope}
    case = build_case(footing(soil={"model": "mohr_coulomb", "su": 40}, excavations=[pit], stages=stages))
    assert [stage.name for stage in needed_stages(case)] == names


@pytest.mark.parametrize(
    ("key", "message"),
    [("strata.cley.mv", 'did you mean "clay"'), ("strata.clay", "several values"), ("title", "not an input")],
)
def test_a_wrong_key_is_explained(column_file, key, message):
    with pytest.raises(ValueError, match=message):
        input_of(load_case(column_file()), key)

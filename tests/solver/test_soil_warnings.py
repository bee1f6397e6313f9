import pytest

STIFFER_UNLOADING = {"model": "zeevaert", "beta": 0, "tau": 1, "E_unload": 20000}


@pytest.mark.parametrize(("keys", "warned"), [({}, True), ({"ocr": 4}, False), ({"E_unload": 4000}, False)])
def test_first_loading_with_the_unloading_stiffness_in_shear_is_pointed_out(footing, run_case, keys, warned):
    footing["strata"][1] |= STIFFER_UNLOADING | keys
    assert any("stiffer unloading" in text for text in run_case(footing).summary["warnings"]) == warned


@pytest.mark.parametrize(("half_width", "warned"), [(4, True), (60, False)])
def test_sides_that_move_are_pointed_out(footing, run_case, half_width, warned):
    footing["model"]["half_width"] = half_width
    assert any("sides of the model" in text for text in run_case(footing).summary["warnings"]) == warned

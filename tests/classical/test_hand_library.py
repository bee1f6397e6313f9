import math

import numpy as np
import pytest
import scipy.sparse as sparse
from scipy.integrate import quad
from scipy.sparse.linalg import spsolve

from cimenta.classical import (
    bearing,
    boussinesq,
    broms,
    clay_bearing,
    earth_pressure,
    groundwater,
    immediate,
    piles,
    sand,
    seismic,
    settlement,
    slopes,
)

ANGLES = np.linspace(0, 2 * np.pi, 360, endpoint=False)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def test_a_thin_layer_on_rock_is_an_oedometer_and_deep_burial_halves_settlement():
    nu = 0.3
    assert immediate.janbu_factors(1, 2, 0, 0.002, nu)[1] == pytest.approx(0.002 * 1.3 * 0.4 / 0.7, rel=5e-3)
    assert immediate.janbu_factors(1, 2, 1e4, 10, nu)[0] == pytest.approx((3 - 4 * nu) / (8 * (1 - nu) ** 2), rel=1e-3)


def test_kay_and_cavagnaro_give_back_a_uniform_half_space():
    centre, edge = immediate.kay_cavagnaro(10, 3, [0, 2, 1e6], 5000, 0.3).sum(axis=1)
    assert immediate.equivalent_modulus(10, 3, 0.3, centre) == pytest.approx(5000, rel=1e-3)
    assert edge / centre == pytest.approx(2 / np.pi, rel=1e-3)


def test_the_spread_load_keeps_its_resultant():
    assert boussinesq.spread_stress(2, 3, 4) == pytest.approx(6 / (6 * 7))
    assert boussinesq.spread_stress(2, np.inf, 4, slope=1) == pytest.approx(2 / 10)


def test_compression_indices_change_at_the_past_pressure():
    strains = settlement.index_strain(100, np.array([10, 200, 2000]), 200, 0.5, 0.1, 1.0)
    assert strains == pytest.approx([-0.05, 0.05 * math.log10(2), 0.05 * math.log10(2) + 0.25])


def test_skempton_and_bjerrum_under_a_circle():
    """On the axis, σz = 1 − x³ and σr = 1 − 1.5 x + 0.5 x³, with x = z/√(1 + z²)."""
    x = lambda z: z / math.hypot(1, z)  # noqa: E731
    alpha = quad(lambda z: 1 - 1.5 * x(z) + x(z) ** 3 / 2, 0, 2)[0] / quad(lambda z: 1 - x(z) ** 3, 0, 2)[0]
    assert settlement.skempton_bjerrum(CIRCLE, (0, 0), 0, 2, 0.4) == pytest.approx(0.4 + 0.6 * alpha, rel=1e-4)


@pytest.mark.parametrize(("r", "s"), [(1.6, 0.5), (1.5, 1.5), (1.0, 1.3)])
def test_demeneghis_strain_integrates_its_rate_in_any_reference(r, s):
    law, stress = sand.Demeneghi(0.005, r, s, 100), np.array([30, 10, 90, 0, 0, 0.0])
    f, c = 1 - 0.25 * 40 / 90, 130 / 270
    rate = quad(lambda z: 0.005 * f**r * z ** (r - 1) / (0.2**r + (c * z) ** r) ** (s / r), 0, 0.9)[0]
    assert law.strain(20, stress, 0.25) == pytest.approx(1 - math.exp(-rate))
    assert law.at(9.8).strain(20, stress, 0.25) == pytest.approx(1 - math.exp(-rate))


def test_hansen_and_meyerhof_by_hand():
    footing = bearing.Footing(2, 4, 1, 0, 30, 18, 18)
    assert bearing.hansen(footing) == pytest.approx(18 * 18.40 * 1.25 * 1.1443 + 18 * 15.07 * 0.8, rel=1e-3)
    assert bearing.meyerhof(footing) == pytest.approx(18 * (18.40 + 15.67) * 1.15 * 1.0866, rel=1e-3)


@pytest.mark.parametrize("method", [bearing.hansen, bearing.meyerhof])
def test_capacity_falls_with_inclination_until_the_base_slides(method):
    capacities = [method(bearing.Footing(2, math.inf, 1, 0, 30, 18, 18), angle) for angle in (0, 10, 20, 31)]
    assert np.all(np.diff(capacities) < 0)
    assert capacities[-1] == 0
    assert method(bearing.Footing(2, math.inf, 0, 50, 0, 0, 0), 45) == pytest.approx(50)


def test_the_effective_area_of_a_circle_is_its_overlap_with_its_mirror_image():
    import shapely

    lens = shapely.Polygon(CIRCLE).intersection(shapely.Polygon(CIRCLE + np.array([0.6, 0.8])))
    width, length, share = bearing.effective_area(2, 2, 0.3, 0.4, circle=True)
    assert share == pytest.approx(lens.area / np.pi, rel=1e-3)
    assert width / length == pytest.approx(1 / math.sqrt(3))
    assert bearing.effective_area(2, 3, 0, 1) == pytest.approx((1, 2, 1 / 3))


def test_a_tank_on_clay_that_gains_strength_fails_at_its_edge():
    widths, net = clay_bearing.edge_failure(
        30, lambda reach: clay_bearing.mean_over([0, 1, 5, 50], [40, 10, 40], 0, reach)
    )
    assert widths[np.argmin(net)] == pytest.approx(7.5)


def test_piping_against_finite_differences():
    """A wall 1 deep below the floor, retaining 2; the grid grows outwards, and its error falls as its step."""
    far = np.geomspace(0.01, 300, 60)
    x = np.concatenate([-far[::-1], [0], far])
    z = np.unique([*np.linspace(-2, 1, 151), *(1 + far)])
    xc, zc = (x[1:] + x[:-1]) / 2, (z[1:] + z[:-1]) / 2
    index = np.arange(len(xc) * len(zc)).reshape(len(xc), -1)
    across = np.diff(z) / np.diff(xc)[:, None] * ~((x[1:-1, None] == 0) & (zc < 1))
    down = np.diff(x)[:, None] / np.diff(zc)
    first, second = (np.append(a, b) for a, b in ((index[:-1], index[:, :-1]), (index[1:], index[:, 1:])))
    links = sparse.coo_array((np.append(across, down), (first, second)), shape=(index.size,) * 2)
    inlet, outlet = (xc[:, None] < 0) & (zc == zc[0]), (xc[:, None] > 0) & (zc < 0)
    matrix = sparse.csgraph.laplacian(links + links.T) + sparse.diags_array(1e9 * (inlet | outlet).ravel())
    head = spsolve(matrix.tocsc(), 1e9 * inlet.ravel()).reshape(index.shape)
    at_tip = head[59:61, np.searchsorted(zc, 1)].mean()
    assert groundwater.piping_gradient(1.0, 1.0, 2.0) == pytest.approx(at_tip, rel=0.02)


def test_a_ring_of_wells_is_one_large_well():
    wells = 10 * CIRCLE[::9]
    drop = groundwater.potential_drop(2, 4, 20, np.full(len(wells), 3.0))
    flows = np.linalg.solve(groundwater.well_influence(wells, wells, 500, 0.25), drop)
    assert flows.sum() == pytest.approx(groundwater.dupuit_discharge(2, 4, 3, 500, 10), rel=2e-3)
    middle = groundwater.well_influence(wells, [0, 0], 500, 0.25) @ flows
    assert groundwater.drawdown_of(2, 4, 20, middle) == pytest.approx(3, rel=2e-3)
    unconfined = groundwater.dupuit_discharge(2, 4, 3, 500, 10, confined=False)
    assert unconfined == pytest.approx(np.pi * 2 * (4**2 - 1) / math.log(50))


def test_struts_balance_the_envelope_in_force_and_moment():
    z, levels = np.array([0, 2.5, 7.5, 10]), np.array([1, 4, 8.5])
    pressure = earth_pressure.apparent_clay(z, 10, 180, 25)
    assert pressure == pytest.approx([0, 80, 80, 80])
    loads = earth_pressure.strut_loads(z, pressure, levels)
    assert (loads.sum(), loads @ levels) == pytest.approx((700, 100 * 5 / 3 + 600 * 6.25), rel=1e-5)
    assert loads[2] == pytest.approx(80 * 6 * 3 / 4.5, rel=1e-5)


def test_the_toe_of_a_wall_under_uniform_pressures():
    z = np.concatenate([[2, 4], np.arange(4, 12, 0.001)])
    inner = np.append([0, 0], np.full(len(z) - 2, 30.0))
    light, heavy = (earth_pressure.toe_factors(z, outer + 0 * z, inner) for outer in (10, 40))
    assert earth_pressure.toe_depth(z, light, 4) == pytest.approx(2 + math.sqrt(8), abs=2e-3)
    assert earth_pressure.toe_depth(z, heavy, 4) is None


def test_a_slope_of_sand_fails_at_its_face_and_is_weaker_wet():
    dry, wet = (slopes.critical_circle(slopes.Cut(5, 2, [0, 15], 20, 0, 30, water_table=level)) for level in (20, 0))
    assert dry.factor == pytest.approx(2 * math.tan(math.radians(30)), rel=5e-3)
    assert wet.factor == pytest.approx(dry.factor * (1 - 9.80665 / 20 * 1.25), rel=0.02)


def test_the_factor_converges_on_a_steep_face_of_sand():
    """The shallowest circle starts a hundredth of the height behind the crest, so its chord runs 0.21 to one."""
    factor = slopes.critical_circle(slopes.Cut(5, 0.2, [0, 15], 20, 0, 40)).factor
    assert 0.2 < factor / math.tan(math.radians(40)) < 0.21


def test_a_weak_top_layer_fails_above_the_toe():
    assert slopes.critical_circle(slopes.Cut(10, 0, [0, 4, 20], 20, [20, 500])).factor == pytest.approx(
        3.83 / 4, rel=0.03
    )


def test_a_cracked_block_tends_to_rankines_wedge_and_to_water_alone():
    cut = slopes.Cut(5, 1, [0, 20], 16, 20, water_weight=10)
    assert slopes.cracked_block(cut, 0, 0) == pytest.approx(4 * 20 / (16 * 5))
    assert slopes.cracked_block(cut, 5, 5) == pytest.approx(20 * 5 / 125)


def test_axial_piles_by_hand():
    assert piles.zeevaert_shaft(2, [4, 6], [20, 30]) == pytest.approx([105.6, 237.6])
    assert piles.alpha_shaft(2, 0.5, [5, 10], [47.88, 2.5 * 47.88]) == pytest.approx([478.8, 1197], rel=1e-4)
    assert piles.lambda_shaft(2, [30.48], [50], [120]) == pytest.approx([0.14454 * 2 * 30.48 * 220], rel=1e-4)
    assert piles.sand_tip(1, [10, 500], 30) == pytest.approx([184.0, 18.40 * 27.64], rel=1e-3)
    assert piles.group_efficiency([1, 2.75, 5], 0.5) == pytest.approx([0.7, 0.85, 1])


def test_driving_formulas_in_their_published_forms():
    elastic = math.sqrt(2 * 30 / 2e5)
    ku = 1.05 * (1 + math.sqrt(1 + (elastic / 0.005) ** 2 / 2.1))
    assert piles.janbu(30, 0.005, 2e5, 2) == pytest.approx(30 / (ku * 0.005))
    assert piles.danish(30, 0.005, 2e5) == pytest.approx(30 / (0.005 + elastic / 2))


@pytest.mark.parametrize(
    ("fixed", "moment", "mode"), [(False, 1e5, "short"), (True, 900, "intermediate"), (True, 50, "long")]
)
def test_broms_mechanisms_are_in_equilibrium(fixed, moment, mode):
    load, found = broms.in_clay(0.5, 6, 40, moment, 0.0, fixed)
    depth = load / 180
    below = 180 * (5.25 - depth) ** 2 / 4
    assert found == mode
    assert load * (0.75 + depth / 2) - fixed * moment == pytest.approx(moment if mode == "long" else below)
    load, found = broms.in_sand(0.5, 6, 10, 30, moment, 0.0, fixed)
    if found == "long":
        assert load * 2 / 3 * math.sqrt(load / 22.5) == pytest.approx(2 * moment)
    else:
        assert load * 6 - fixed * moment == pytest.approx(7.5 * 6**3)


def test_site_period_and_the_tail_of_the_spectrum():
    assert seismic.site_period([5, 15], [14, 14], [9000, 9000]) == pytest.approx(80 / math.sqrt(9000 * 9.80665 / 14))
    spectrum = seismic.design_spectrum(0.15, 1.0, 0.1)
    assert spectrum.ordinate([0, spectrum.ta, spectrum.tb]) == pytest.approx([spectrum.a0, spectrum.c, spectrum.c])
    assert spectrum.ordinate(100) * 100**2 == pytest.approx(spectrum.ordinate(300) * 300**2, rel=1e-3)


def test_the_critical_line_is_not_extrapolated():
    state = seismic.state_above_critical(0.72, [10, 100, 5000], [10, 1000], [0.8, 0.6])
    assert state == pytest.approx([-0.08, 0.02, np.nan], nan_ok=True)

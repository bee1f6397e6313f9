import pytest

from cimenta.model import units


@pytest.mark.parametrize(
    ("text", "dimension", "expected"),
    [
        ("72.6 kg/cm2", units.STRESS, 72.6 * 98.0665),
        ("4 t/m²", units.STRESS, 4 * 9.80665),
        ("1.6 t/m^3", units.UNIT_WEIGHT, 1.6 * 9.80665),
        ("1000 psf", units.STRESS, 47.880259),
        ("120 pcf", units.UNIT_WEIGHT, 18.850496),
        ("1 long ton/ft2", units.STRESS, 107.251780),
        ("25 GPa", units.STRESS, 25e6),
        ("4e-4 cm2/s", units.DIFFUSIVITY, 4e-8 * 86400),
        ("0.05 cm2/kg", units.COMPRESSIBILITY, 0.05 / 98.0665),
        ("0.2 1/MPa", units.COMPRESSIBILITY, 2e-4),
        ("30 years", units.TIME, 10950),
        ("90 MIN", units.TIME, 1 / 16),
        ("12 t", units.FORCE, 12 * 9.80665),
        ("30°", units.ANGLE, 30),
        ("2 bar", units.STRESS, 200),
        ("10 psi", units.STRESS, 68.947573),
        ("3 kip/yard", units.LINE_FORCE, 14.593903),
        ("2 KIP-FT", units.MOMENT, 2.7116359),
        ("7 kNm", units.MOMENT, 7),
        ("4%", units.NUMBER, 0.04),
    ],
)
def test_a_value_carries_its_own_unit_in_any_system(text, dimension, expected):
    for system in ("kN-m", "t-m", "lb-ft"):
        assert units.convert(text, dimension, system) == pytest.approx(expected, rel=1e-7)


def test_bare_numbers_follow_the_system():
    assert units.convert(2, units.STRESS, "t-m") == pytest.approx(19.6133)
    assert units.convert(10, units.LENGTH, "lb-ft") == pytest.approx(3.048)
    assert units.convert(10, units.TIME, "lb-ft") == 10


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        ("2 ton/m2", "ambiguous"),
        ("1,500 kPa", "ambiguous"),
        ("1 500", "ambiguous"),
        ("5 m", "not a unit of a stress"),
        ("5 zorks", "not a known unit"),
        ("5 kPa**9**9", "cannot read"),
        ("3/16 psi", "cannot read"),
        ("2 1/16 psi", "cannot read"),
        ("soft", "not a number"),
        (True, "expected a stress"),
        (float("nan"), "finite"),
        (10**400, "finite"),
    ],
)
def test_a_doubtful_value_is_refused_with_its_reason(value, reason):
    with pytest.raises(ValueError, match=reason):
        units.convert(value, units.STRESS)


def test_the_sizes_of_the_trade_units_are_pints():
    for name, size, dimension, _ in units.TRADE_UNITS:
        found, its = units.size_by_pint(name)
        assert found == pytest.approx(size, rel=1e-12)
        assert (its.force, its.length, its.time) == (dimension.force, dimension.length, dimension.time)

import json
import tomllib
from importlib.resources import files

import numpy as np
import openpyxl
import pytest

from cimenta.benchmarks.verification.checks import solved
from cimenta.cli import main

READINGS = files("cimenta.cases") / "oedometer_readings.csv"
MINUTES, DIAL = np.loadtxt(READINGS, delimiter=",", skiprows=3).T
SPECIMEN = ["--height", "2 cm", "--stress", "50 kPa", "--drainage", "double"]


def fitted(capsys, tmp_path, *flags, readings=READINGS):
    assert (
        main(["fit", "oedometer", str(readings), *SPECIMEN, "--out", str(tmp_path / "fit.svg"), "--json", *flags]) == 0
    )
    return json.loads(capsys.readouterr().out)


def column_settlements(block, times, base="drained"):
    stage = {"name": "step", "analysis": "consolidation", "activate": ["step"], "duration": times[-1], "times": times}
    case = tomllib.loads(block) | {
        "units": "t-m",
        "model": {"kind": "column"},
        "water": {"table": 0, "base": base},
        "loads": [{"name": "step", "pressure": "50 kPa"}],
        "stages": [stage],
        "probes": [{"name": "top"}],
    }
    with solved(case) as results:
        return np.array([each["probes"]["top"]["settlement"] for each in results.stage().values["history"]])


def test_the_block_pasted_in_a_column_gives_back_the_readings(capsys, tmp_path):
    found = fitted(capsys, tmp_path, "--thickness", "20 mm")
    compression = (DIAL[0] - DIAL[1:]) / 1000 - found["coupled"]["seating"]["value"]
    for kept in ("keep_xi", "keep_tau"):
        settlements = column_settlements(found[kept]["block"], list(MINUTES[1:] / 1440))
        assert settlements == pytest.approx(compression, abs=0.005 * compression[-1])


def test_both_field_settlements_are_the_solvers(capsys, tmp_path):
    found = fitted(capsys, tmp_path, "--thickness", "20 ft", "--field-drainage", "single", "--time", "50 years")
    assert found["keep_xi"]["tau"] / found["keep_tau"]["tau"] == pytest.approx((6.096 / 0.01) ** 2)
    for kept in ("keep_xi", "keep_tau"):
        settlement = column_settlements(found[kept]["block"], [50 * 365], "closed")[0]
        assert settlement == pytest.approx(found[kept]["settlement"], rel=0.005)


def test_a_workbook_gives_the_parameters_that_made_the_example(capsys, tmp_path):
    book = openpyxl.Workbook()
    for row in [("Time (min)", "Dial (mm)"), *zip(MINUTES, DIAL, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "step.xlsx")
    found = fitted(capsys, tmp_path, readings=tmp_path / "step.xlsx")
    for name, value in {"mv": 1e-3, "cv": 0.004, "beta": 0.35, "xi": 2, "seating": 4e-5}.items():
        low, high = found["coupled"][name]["interval"]
        assert low < value < high
    assert found["warnings"] == []


def test_the_text_and_the_figure(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["fit", "oedometer", str(READINGS), *SPECIMEN]) == 0
    text = capsys.readouterr().out
    assert "Casagrande: cv" in text and "Taylor: cv" in text and text.count("[[strata]]") == 2
    assert (tmp_path / "oedometer_readings_fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flag", "value"),
    [("--height", "20"), ("--height", "20 m"), ("--stress", "0 kPa"), ("--stress", "5 m"), ("--out", "fit.csv")],
)
def test_bad_flags_are_named(capsys, flag, value):
    assert main(["fit", "oedometer", str(READINGS), *SPECIMEN, flag, value]) == 2
    assert flag in capsys.readouterr().err

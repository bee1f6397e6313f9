"""Laterally loaded piles in openpile, for the benchmark `p_y_curves`, whose piles and soils these are.

Run it with a Python that has openpile and pandas below 3:

    python openpile_piles.py > openpile_piles.csv
"""

import contextlib
import sys
from importlib import metadata

LOADS = {"clay": (50, 150, 300), "sand": (100, 300, 600), "clay over sand": (200,)}  # kN


def solve(soil: str, force: float) -> tuple[float, float]:
    """The head's movement and the largest moment of a free-headed pile."""
    from openpile.construct import CircularPileSection, Layer, Model, Pile, SoilProfile
    from openpile.materials import PileMaterial
    from openpile.soilmodels import API_clay, API_sand

    clay_to = {"clay": 25, "sand": 0, "clay over sand": 3}[soil]
    clay = API_clay(Su=[20, 20 + 2 * clay_to], eps50=0.01, J=0.5, kind="static")
    spans = [("clay", 0, clay_to, 17, clay), ("sand", clay_to, 25, 19, API_sand(phi=34, kind="static"))]
    layers = [
        Layer(name=name, top=-top, bottom=-bottom, weight=weight, lateral_model=law)
        for name, top, bottom, weight, law in spans
        if bottom > top
    ]
    material = PileMaterial.custom(unitweight=24, young_modulus=30e6, poisson_ratio=0.2)
    pile = Pile(name="pile", material=material, sections=[CircularPileSection(top=0, bottom=-18, diameter=0.8)])
    profile = SoilProfile(name="site", top_elevation=0, water_line=0, layers=layers)
    model = Model(name=soil, pile=pile, soil=profile, element_type="Timoshenko", coarseness=0.1)
    model.set_support(elevation=-18, Tz=True)
    model.set_pointload(elevation=0, Py=force)
    found = model.solve()
    return float(found.deflection["Deflection [m]"].iloc[0]), float(found.forces["M [kNm]"].abs().max())


if __name__ == "__main__":
    print("version,soil,force,ux,max_moment")
    for name, forces in LOADS.items():
        for load in forces:
            with contextlib.redirect_stdout(sys.stderr):
                movement, moment = solve(name, load)
            print(f"{metadata.version('openpile')},{name},{load},{movement:.6g},{moment:.6g}")

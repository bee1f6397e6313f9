"""A staged, propped wall in Kratos GeoMechanics, on a mesh of its own, for the benchmark `staged_wall`.

Run it with a Python that has Kratos:

    python kratos_wall.py kratos_wall.toml kratos_wall.csv

It reads one dry Mohr-Coulomb stratum, a symmetric trench, its smooth wall, and one row of struts. Kratos's y is
upward. Its iterations stalled with a Coulomb interface, and below 3.5 m of digging, so the case has neither.
"""

import csv
import math
import sys
import tomllib
from importlib import metadata
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import KratosMultiphysics as kratos
import KratosMultiphysics.GeoMechanicsApplication as geo
import KratosMultiphysics.LinearSolversApplication as linear
import KratosMultiphysics.StructuralMechanicsApplication as structural
import numpy as np

SIZE, GROWTH = 0.5, 1.5  # of the elements at the wall, m, and away from it


def _graded(start: float, end: float) -> list[float]:
    sizes = SIZE * GROWTH ** np.arange(math.ceil(math.log(1 + abs(end - start) * (GROWTH - 1) / SIZE, GROWTH)))
    return list(start + (end - start) * np.cumsum([0, *sizes]) / sizes.sum())


class Trench:
    def __init__(self, case: dict[str, Any]) -> None:
        (self.soil,), (self.wall,), (self.strut,) = case["strata"], case["walls"], case["struts"]
        self.model = kratos.Model()
        self.part = part = self.model.CreateModelPart("trench", 2)
        part.ProcessInfo[kratos.DOMAIN_SIZE], part.ProcessInfo[kratos.DELTA_TIME] = 2, 1.0
        names = (
            "DISPLACEMENT REACTION ROTATION REACTION_MOMENT VELOCITY ACCELERATION VOLUME_ACCELERATION WATER_PRESSURE"
        )
        names += " REACTION_WATER_PRESSURE DT_WATER_PRESSURE TOTAL_DISPLACEMENT ANGULAR_VELOCITY ANGULAR_ACCELERATION"
        for name in names.split():
            part.AddNodalSolutionStepVariable(kratos.KratosGlobals.GetVariable(name))
        self.x, self.toe, self.nodes = self.wall["width"] / 2, self.wall["bottom"], dict[Any, Any]()
        xs = _graded(self.x, 0)[::-1] + _graded(self.x, case["model"]["half_width"])[1:]
        self.depths = list(np.linspace(0, self.toe, round(self.toe / SIZE) + 1))
        self.soils = self._ground(xs, self.depths + _graded(self.toe, self.soil["bottom"])[1:])
        self.beams, self.fronts = self._wall()
        for (x, depth, _), node in self.nodes.items():
            node.Fix(kratos.WATER_PRESSURE)
            if min(x, xs[-1] - x) < 1e-6 or depth > self.soil["bottom"] - 1e-6:
                node.Fix(kratos.DISPLACEMENT_X)
            if depth > self.soil["bottom"] - 1e-6:
                node.Fix(kratos.DISPLACEMENT_Y)

    def node(self, x: float, depth: float, side: str) -> Any:
        """The wall and the soil on each side of it have their own nodes, down to the toe."""
        key = (round(x, 6), round(depth, 6), side if abs(x - self.x) < 1e-6 and depth < self.toe - 1e-6 else "")
        if key not in self.nodes:
            self.nodes[key] = node = self.part.CreateNewNode(len(self.nodes) + 1, x, -depth, 0.0)
            node.SetSolutionStepValue(kratos.VOLUME_ACCELERATION, [0.0, -1.0, 0.0])
            for axis in "XYZ":
                for pair in (("DISPLACEMENT", "REACTION"), ("ROTATION", "REACTION_MOMENT")):
                    node.AddDof(*(kratos.KratosGlobals.GetVariable(f"{name}_{axis}") for name in pair))
            node.AddDof(kratos.WATER_PRESSURE, kratos.REACTION_WATER_PRESSURE)
        return self.nodes[key]

    def material(self, law: str, **values: Any) -> Any:
        properties = self.part.CreateNewProperties(self.part.NumberOfProperties() + 1)
        properties.SetValue(kratos.CONSTITUTIVE_LAW, kratos.KratosGlobals.GetConstitutiveLaw(law).Clone())
        for name, value in values.items():
            properties.SetValue(kratos.KratosGlobals.GetVariable(name), value)
        return properties

    def element(self, name: str, nodes: list[Any], properties: Any) -> Any:
        return self.part.CreateNewElement(name, self.part.NumberOfElements() + 1, [n.Id for n in nodes], properties)

    def _ground(self, xs: list[float], depths: list[float]) -> list[Any]:
        soil = self.soil
        properties = self.material(
            "GeoMohrCoulombLawPlaneStrain", YOUNG_MODULUS=float(soil["E"]), POISSON_RATIO=soil["nu"],
            GEO_COHESION=float(soil["c"]), GEO_FRICTION_ANGLE=float(soil["phi"]),
            GEO_DILATANCY_ANGLE=float(soil["psi"]), GEO_TENSILE_STRENGTH=0.0, GEO_ENABLE_TENSION_CUT_OFF=True,
            DENSITY_SOLID=float(soil["unit_weight"]),
            DENSITY_WATER=0.0, POROSITY=0.0, BULK_MODULUS_SOLID=1e12, BULK_MODULUS_FLUID=1e6, DYNAMIC_VISCOSITY=1.0,
            PERMEABILITY_XX=1.0, PERMEABILITY_YY=1.0, PERMEABILITY_XY=0.0, BIOT_COEFFICIENT=1.0,
            GEO_DRAINAGE_TYPE="CONSTANT_PW_FIELD", RETENTION_LAW="SaturatedLaw", SATURATED_SATURATION=1.0,
        )  # fmt: skip
        elements = []
        for (left, right), (top, low) in product(pairwise(xs), pairwise(depths)):
            corners = np.array([[left, low], [right, low], [right, top], [left, top]])
            places = [*corners, *(corners + np.roll(corners, -1, axis=0)) / 2]
            nodes = [self.node(x, depth, "front" if left < self.x - 1e-6 else "behind") for x, depth in places]
            elements.append(self.element("SmallStrainUPwDiffOrderElement2D8N", nodes, properties))
        return elements

    def _wall(self) -> tuple[list[Any], list[Any]]:
        wall, soil = self.wall, self.soil
        thickness = math.sqrt(12 * wall["EI"] / wall["EA"])
        section = self.material(
            "TimoshenkoBeamPlaneStrainElasticConstitutiveLaw", YOUNG_MODULUS=wall["EA"] / thickness, POISSON_RATIO=0.0,
            THICKNESS=thickness, THICKNESS_EFFECTIVE_Y=5 / 6 * thickness, DENSITY=0.0,
        )  # fmt: skip
        contact = self.material(
            "GeoIncrementalLinearElasticInterfaceLaw", INTERFACE_NORMAL_STIFFNESS=100.0 * soil["E"],
            INTERFACE_SHEAR_STIFFNESS=1e-3, GEO_DRAINAGE_TYPE="CONSTANT_PW_FIELD",
        )  # fmt: skip
        beams, fronts, name = [], [], "Geo_ULineInterfacePlaneStrainElement3Plus3N"
        for top, low in pairwise(self.depths):
            front, own, behind = (
                [self.node(self.x, depth, side) for depth in (top, low, (top + low) / 2)]
                for side in ("front", "wall", "behind")
            )
            beams.append(self.element("LinearTimoshenkoCurvedBeamElement2D3N", own, section))
            fronts.append(self.element(name, front + own, contact))
            self.element(name, own + behind, contact)
        return beams, fronts

    def start(self) -> None:
        """The stresses at rest; the stiff interfaces take them up in a first step."""
        criterion = kratos.ResidualCriteria(5e-3, 1e-9)
        criterion.SetEchoLevel(0)
        builder = kratos.ResidualBasedBlockBuilderAndSolver(linear.SparseLUSolver())
        self.strategy = kratos.ResidualBasedNewtonRaphsonStrategy(
            self.part, geo.BackwardEulerQuasistaticUPwScheme(), criterion, builder, 1000, False, True, False
        )
        self.strategy.SetKeepSystemConstantDuringIterations(True)
        self.strategy.SetEchoLevel(0)
        self.strategy.Initialize()
        info, k0 = self.part.ProcessInfo, self.soil["k0"]
        for element in self.soils:
            places = element.GetIntegrationPoints()
            stresses = [kratos.Vector([self.soil["unit_weight"] * p[1] * k for k in (k0, 1, k0, 0)]) for p in places]
            element.SetValuesOnIntegrationPoints(kratos.CAUCHY_STRESS_VECTOR, stresses, 4, info)
            element.Initialize(info)  # hands the stresses to the law
        self.solve()

    def solve(self) -> None:
        self.part.CloneTimeStep(self.part.ProcessInfo[kratos.TIME] + 1.0)
        self.strategy.InitializeSolutionStep()
        if not self.strategy.SolveSolutionStep():
            raise SystemExit("Kratos did not converge")
        self.strategy.FinalizeSolutionStep()

    def prop(self) -> None:
        """A bar to a support that starts where the wall now is."""
        strut, head = self.strut, self.node(self.x, self.strut["depth"], "wall")
        support = self.node(-1.0, strut["depth"], "")
        support.SetSolutionStepValue(kratos.DISPLACEMENT, head.GetSolutionStepValue(kratos.DISPLACEMENT))
        for variable in (kratos.DISPLACEMENT_X, kratos.DISPLACEMENT_Y, kratos.WATER_PRESSURE):
            support.Fix(variable)
        area = strut["EA"] / strut["spacing"] * (self.x + 1) / self.x
        bar = self.material("TrussConstitutiveLaw", YOUNG_MODULUS=1.0, CROSS_AREA=area, DENSITY=0.0)
        self.bar = self.element("LinearTrussElement2D2N", [support, head], bar)
        self.bar.Initialize(self.part.ProcessInfo)

    def dig(self, floor: float) -> None:
        for element in self.soils + self.fronts:
            centre = element.GetGeometry().Center()
            if self.x + 1e-6 > centre.X and floor > -centre.Y:
                element.Set(kratos.ACTIVE, False)
        self.solve()

    def readings(self) -> dict[str, float]:
        info = self.part.ProcessInfo
        moves = [self.node(self.x, d, "wall").GetSolutionStepValue(kratos.DISPLACEMENT_X) for d in self.depths]
        moments = [beam.CalculateOnIntegrationPoints(structural.BENDING_MOMENT, info) for beam in self.beams]
        found = {"max_deflection": np.abs(moves).max(), "max_moment": np.abs(moments).max(), "max_force": 0.0}
        if hasattr(self, "bar"):
            force = self.bar.CalculateOnIntegrationPoints(structural.AXIAL_FORCE, info)[0]
            found["max_force"] = -force * self.strut["spacing"]
        return found


def main(source: str, target: str) -> None:
    case = tomllib.loads(Path(source).read_text(encoding="utf-8"))
    trench, rows, version = Trench(case), [], metadata.version("KratosGeoMechanicsApplication")
    trench.start()
    for stage in case["stages"]:
        if trench.strut["name"] in stage.get("activate", ()):
            trench.prop()
        trench.dig(stage["excavate"]["pit"])
        rows.append({"kratos": version, "stage": stage["name"]} | {k: f"{v:.5g}" for k, v in trench.readings().items()})
        print(rows[-1], flush=True)
    with Path(target).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main(*sys.argv[1:])

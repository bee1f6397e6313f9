"""A propped sheet pile, dug in lifts, beside Kratos GeoMechanics, whose figures come from references/kratos_wall.py."""

import tomllib
from collections.abc import Iterator

from cimenta.benchmarks.references import rows_of, text_of
from cimenta.benchmarks.verification.checks import Check, solved


def staged_wall() -> Iterator[Check]:
    """Midway and at full depth."""
    rows = {row["stage"]: row for row in rows_of("kratos_wall.csv")}
    with solved(tomllib.loads(text_of("kratos_wall.toml"))) as results:
        for stage in ("2 m", "3.5 m"):
            row, values = rows[stage], results.stage(stage).values
            for name, column, found in (
                ("Largest deflection", "max_deflection", values["walls"]["wall"]["max_deflection"]),
                ("Largest moment", "max_moment", values["walls"]["wall"]["max_moment"]),
                ("Force in the strut", "max_force", values["struts"]["prop"]["max_force"]),
            ):
                yield Check(f"{name} at {stage}", f"Kratos {row['kratos']}", float(row[column]), found, 0.03)


QUICK = [staged_wall]

"""Checks that assumed inputs, references and measurements name things that exist."""

from collections.abc import Iterator
from typing import Any

from cimenta.model.case import MEMBER_TABLES, Case
from cimenta.model.errors import Problem, nearest
from cimenta.model.table import Table


def input_paths(case: Case) -> dict[str, tuple[Any, ...]]:
    """Each key that the case can hold, as `strata.NAME.su` or `water.table`, with its path in the case's data."""
    paths: dict[str, tuple[Any, ...]] = {}
    for table in Case.model_fields:
        entries = getattr(case, table)
        if isinstance(entries, Table):
            paths |= {f"{table}.{key}": (table, key) for key in type(entries).model_fields}
        for index, entry in enumerate(entries if isinstance(entries, tuple) else ()):
            if hasattr(entry, "name"):
                paths |= {f"{table}.{entry.name}.{key}": (table, index, key) for key in type(entry).model_fields}
    return paths


def result_paths(case: Case) -> dict[str, tuple[str, ...]]:
    """The start of every path in the summary, such as `stages.dig.probes.floor`, with its keys."""
    paths: dict[str, tuple[str, ...]] = {}
    for stage in case.stages:
        paths[f"stages.{stage.name}"] = ("stages", stage.name)
        for table in ("probes", *MEMBER_TABLES):
            for entry in getattr(case, table):
                paths[f"stages.{stage.name}.{table}.{entry.name}"] = ("stages", stage.name, table, entry.name)
    return paths


def evidence_problems(case: Case) -> Iterator[Problem]:
    inputs, results, probes = input_paths(case), result_paths(case), [probe.name for probe in case.probes]
    for index, assumed in enumerate(case.assumed):
        if assumed.key not in inputs:
            yield ("assumed", index, "key"), f'"{assumed.key}" is not an input: {nearest(assumed.key, inputs)}'
    for index, reference in enumerate(case.references):
        for key in reference.given("result", "since"):
            if (start := getattr(reference, key).rpartition(".")[0]) not in results:
                yield ("references", index, key), f'"{start}" is not in the results: {nearest(start, results)}'
    for index, measurement in enumerate(case.measurements):
        if measurement.probe not in probes:
            yield (
                ("measurements", index, "probe"),
                f'"{measurement.probe}" is not a probe: {nearest(measurement.probe, probes)}',
            )

"""Checks that the error estimated by `--tolerance` covers the true one: the estimate is each check's tolerance."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from cimenta.benchmarks.verification.checks import Check, solved
from cimenta.model.errors import CimentaError
from cimenta.studies.answers import answer


def covered(
    name: str, source: str, case: Mapping[str, Any], tolerance: float, exact: Mapping[str, tuple[str, float]]
) -> Iterator[Check]:
    """`exact` holds, by the words for each result, its path within `stages` and its true value."""
    with solved(case, tolerance) as results:
        summary = results.summary
    if not summary["numerical_error"]["reached"]:
        raise CimentaError(" ".join(summary["warnings"]))
    for words, (path, value) in exact.items():
        found = answer(summary, f"stages.{path}")
        error = summary["numerical_error"]["results"][f"stages.{path}"]["error"]
        title = f"Error estimate at {tolerance:.1%}, {name}: {words}"
        yield Check(title, source, value, math.nan if found is None else found, error / abs(value))

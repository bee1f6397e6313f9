"""Finding the benchmarks of a group and running them."""

import importlib
import math
import pkgutil
from collections.abc import Iterator

from cimenta.benchmarks.verification.checks import Benchmark, Check
from cimenta.model.errors import CimentaError


def benchmarks_of(group: str, full: bool = False) -> list[Benchmark]:
    package = importlib.import_module(f"cimenta.benchmarks.verification.{group}")
    modules = [importlib.import_module(f"{package.__name__}.{m.name}") for m in pkgutil.iter_modules(package.__path__)]
    lists = ("QUICK", "LONG") if full else ("QUICK",)
    return [benchmark for module in modules for name in lists for benchmark in getattr(module, name, ())]


def checks_of(group: str, full: bool = False) -> Iterator[Check]:
    """A benchmark whose run fails, or which compares nothing, counts as a failed check."""
    for benchmark in benchmarks_of(group, full):
        try:
            checks = iter(benchmark())
            yield next(checks, Check(benchmark.__name__, "compared nothing", math.nan, math.nan, 0.0))
            yield from checks
        except CimentaError as error:
            yield Check(benchmark.__name__, f"did not run: {error}", math.nan, math.nan, 0.0)

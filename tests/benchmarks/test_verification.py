import inspect
import sys

import pytest

from cimenta.benchmarks.verification import GROUPS
from cimenta.benchmarks.verification.runner import benchmarks_of

QUICK = [pytest.param(each, id=f"{group}-{each.__name__}") for group in GROUPS for each in benchmarks_of(group)]


@pytest.mark.parametrize("benchmark_checks", QUICK)
def test_quick_benchmark_holds(benchmark_checks):
    checks = list(benchmark_checks())
    assert checks
    assert [check for check in checks if not check.passed] == []


@pytest.mark.parametrize("group", GROUPS)
def test_every_benchmark_is_listed(group):
    listed = benchmarks_of(group, full=True)
    modules = [module for name, module in sys.modules.items() if f".verification.{group}." in name]
    written = {
        function
        for module in modules
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if not name.startswith("_") and not inspect.signature(function).parameters
    }
    assert written == set(listed)

"""`cimenta fit`: soil parameters from a laboratory test, or from the measurements of a case."""

import importlib
import pkgutil
from typing import Any

from cimenta import fits


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "fit", help="fit soil parameters to a laboratory test, or to measurements in the field"
    )
    tests = parser.add_subparsers(title="data", metavar="DATA", required=True)
    for module in pkgutil.iter_modules(fits.__path__):
        importlib.import_module(f"{fits.__name__}.{module.name}").register(tests)

"""Other programs' figures for `cimenta verify`. Each script makes the CSV of its name, and imports none of Cimenta."""

import csv
from importlib.resources import files


def text_of(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def rows_of(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(text_of(name).splitlines()))

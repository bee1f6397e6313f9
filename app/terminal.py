"""What the commands share: options, warnings and the line of progress."""

import argparse
import shutil
import sys
import time
from collections.abc import Iterable
from pathlib import Path

from cimenta.model.errors import InputError


def add_language(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--lang", choices=("en", "es"), default="en", help="of pages and figures: English or Spanish")


def figure_path(out: Path | None, source: Path) -> Path:
    """Where the fit to a file is drawn."""
    if out and out.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--out: {out} names no picture format; end it with .png, .pdf or .svg")
    return out or Path(f"{source.stem}_fit.png")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


class ProgressLine:
    """News on standard error: one line rewritten in a terminal, and a line every few seconds in a log."""

    def __init__(self) -> None:
        self._topic, self._shown = "", 0.0

    def __call__(self, text: str) -> None:
        topic, now = text.rpartition(":")[0] or text, time.monotonic()
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{text[:width]:{width}}\r", end="", file=sys.stderr, flush=True)
        elif text and (topic != self._topic or now > self._shown + 10):
            print(text, file=sys.stderr, flush=True)
            self._topic, self._shown = topic, now

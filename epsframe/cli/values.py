"""The kinds of value that options take."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import click

PATH = click.Path(path_type=Path, readable=False)


def assignments(texts: Iterable[str]) -> dict[str, str]:
    """Texts of the form NAME=VALUE, each name once."""
    found: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not name or not equals:
            raise click.BadParameter(f"'{text}' is not of the form NAME=VALUE")
        if name in found:
            raise click.BadParameter(f"{name} is given twice")
        found[name] = value
    return found

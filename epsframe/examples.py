"""The example families that ship with the package."""

from __future__ import annotations

from pathlib import Path

from epsframe.errors import InputError
from epsframe.formats.text import read_text, suggestion, write_text


def _files() -> dict[str, Path]:
    """A wheel has them inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parent
    folder = package / "families" if (package / "families").is_dir() else package.parent / "families"
    return dict(sorted((path.stem, path) for path in folder.glob("*.yaml")))


def descriptions() -> dict[str, str]:
    """The comment in each example's first line, by name."""
    return {name: read_text(path).partition("\n")[0].lstrip("# ") for name, path in _files().items()}


def copy(name: str, target: Path | None = None) -> Path:
    """Write an example to a file or into a directory, but never over other text. Returns the file."""
    files, name = _files(), name.removesuffix(".yaml")
    if name not in files:
        raise InputError(f"no example is called {name}; {suggestion(name, files)}")
    target = target or Path()
    if target.is_dir():
        target /= files[name].name
    text = read_text(files[name])
    if target.is_file() and target.read_bytes() != text.encode():
        raise InputError(f"{target} exists and would be lost; choose another name with -o")
    write_text(target, text)
    return target

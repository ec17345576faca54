"""The library's calls. Each takes files or objects, and all that a command does is done here."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from epsframe import plugins, progress
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.operator import Operator
from epsframe.algebra.rational import EPS, RationalFunction
from epsframe.algebra.ring import Element
from epsframe.deadline import TIME_LIMIT
from epsframe.errors import InputError, SectorError, VerificationError
from epsframe.family.model import Family
from epsframe.family.reducer import Settings
from epsframe.formats import json_files
from epsframe.formats.bare_system import variable_names
from epsframe.formats.mathematica_reader import read_mathematica
from epsframe.formats.notebook import show_as_mathematics
from epsframe.formats.text import PathLike, read_text, suggestion
from epsframe.output import OutputDirectory
from epsframe.system import Result, System
from epsframe.verification import check_integrable, verify

FamilySource: TypeAlias = Family | PathLike | Mapping[str, object]

show_as_mathematics()


def run(
    family: FamilySource,
    output: PathLike | None = None,
    *,
    reducer: str = "builtin",
    jobs: int | None = None,
    client: Any = None,
    options: Mapping[str, str] | None = None,
    time_limit: float = TIME_LIMIT,
) -> Result:
    """From propagators to a verified eps-form: `derive`, then `transform`."""
    _check_time_limit(time_limit)
    system = derive(family, output, reducer=reducer, jobs=jobs, client=client, options=options)
    return _solve(system, None if output is None else OutputDirectory(output), time_limit)


def derive(
    family: FamilySource,
    output: PathLike | None = None,
    *,
    reducer: str = "builtin",
    jobs: int | None = None,
    client: Any = None,
    options: Mapping[str, str] | None = None,
) -> System:
    """The differential equations of a family's masters.

    The directory `output` gets system.json and the checkpoints. `jobs` is the number of cores, all by default.
    `client` is a dask.distributed client, and `options` are the reducer's own.
    """
    from epsframe.family.kinematics import propagator_text
    from epsframe.ibp.derive import derive_system

    loaded, chosen = load_family(family), plugins.reducer(reducer)
    if jobs is not None and jobs < 1:
        raise InputError("jobs must be at least 1")
    if options and reducer == "builtin":
        raise InputError(f"the built-in reducer has no option {next(iter(options))}; choose the reducer that it is for")
    settings = Settings(jobs=jobs, client=client, options={key: str(value) for key, value in (options or {}).items()})
    directory = None if output is None else OutputDirectory(output)
    if directory:
        settings = replace(settings, directory=directory.path, checkpoints=directory.checkpoints)
    system = derive_system(loaded, chosen, settings)
    formulas = tuple(propagator_text(propagator, loaded) for propagator in loaded.propagators)
    system = replace(system, name=loaded.name, propagators=formulas)
    if directory:
        json_files.write_system(system, directory.system)
    return system


def transform(
    system: Any,
    output: PathLike | None = None,
    *,
    variables: Any = None,
    eps: Any = None,
    dimension: int | None = None,
    time_limit: float = TIME_LIMIT,
) -> Result:
    """A verified eps-form of anything that `load_system` takes. Raises SectorError where a sector resists.

    The directory `output` gets result.json and the checkpoints. After a SectorError it holds system.json and
    finished-sectors.json, and an earlier result.json is untouched. `time_limit` is the processor time in seconds
    after which the five steps give up, and may be infinite.
    """
    _check_time_limit(time_limit)
    loaded = load_system(system, variables=variables, eps=eps, dimension=dimension)
    directory = None if output is None else OutputDirectory(output)
    try:
        return _solve(loaded, directory, time_limit)
    except SectorError:
        inputs = [os.path.realpath(path) for path in _paths(system)]
        if directory and os.path.realpath(directory.system) not in inputs:
            json_files.write_system(loaded, directory.system)
        raise


def _check_time_limit(seconds: object) -> None:
    if not (isinstance(seconds, int | float) and seconds > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")


def _solve(system: System, directory: OutputDirectory | None, seconds: float) -> Result:
    from epsframe.procedure.orchestrator import factorise

    try:
        result = factorise(system, seconds, directory.checkpoints if directory else None)
    except VerificationError as error:
        error.add_note("The result failed its check, and is withheld. This is a bug in epsframe or in a plugin.")
        raise
    except SectorError as error:
        if directory and error.finished:
            json_files.write_result(error.finished, directory.finished)
        elif directory:
            directory.finished.unlink(missing_ok=True)
        raise
    if directory:
        json_files.write_result(result, directory.result)
        directory.finished.unlink(missing_ok=True)
    return result


def load_family(source: FamilySource) -> Family:
    """The family in a family file, in a dictionary with its keys, or in a plugin's format such as a Kira project."""
    from epsframe.family.file import family_from, read_family

    if isinstance(source, Family):
        return source
    if isinstance(source, Mapping):
        return family_from(source)
    return plugins.foreign_family(Path(source)) or read_family(source)


def load_system(source: Any, *, variables: Any = None, eps: Any = None, dimension: int | None = None) -> System:
    """The system in a system.json, in Mathematica files, or in SymPy matrices. It must be integrable.

    Matrices come one for each variable: alone, in a list, or in a dictionary by variable. `variables` and the name of
    `eps` are inferred where that is clear, and other symbols are parameters. With `dimension`, the symbol d stands
    for dimension - 2 eps.
    """
    paths = _paths(source)
    if isinstance(source, System) or any(map(_holds_json, paths)):
        if len(paths) > 1:
            raise InputError(f"{', '.join(map(str, paths))}: a system.json holds a whole system; give it alone")
        system = json_files.read_system(paths[0]) if paths else source
        named = variable_names(variables)
        if set(named) not in (set(), set(system.variables)) or str(eps or EPS) != EPS or dimension is not None:
            raise InputError(f"this system is in {', '.join(system.variables)} and eps; leave out the other names")
    elif paths:
        with progress.task("Reading"):
            system = read_mathematica(paths, variables, eps, dimension)
    else:
        from epsframe.formats.sympy_reader import read_sympy

        system = read_sympy(source, variables, eps, dimension)
    try:
        check_integrable(system)
    except InputError as error:
        raise InputError(f"{', '.join(map(str, paths))}: {error}".removeprefix(": ")) from None
    return system


def _paths(source: Any) -> list[PathLike]:
    sources = source if isinstance(source, Sequence) and not isinstance(source, str) else [source]
    return list(sources) if all(isinstance(item, str | os.PathLike) for item in sources) else []


def _holds_json(path: PathLike) -> bool:
    """By its name, and where that does not tell, by its first characters."""
    suffixes = Path(path).suffixes
    if ".json" in suffixes or ".m" in suffixes or not os.path.isfile(path):
        return ".json" in suffixes
    return read_text(path).lstrip("{ \t\n").startswith('"')


def load_result(path: PathLike) -> Result:
    """The result in a result.json, verified again."""
    result = json_files.read_result(path)
    try:
        verify(result)
    except VerificationError as error:
        raise InputError(f"{path}: the result is damaged: {error}. Make it again") from None
    return result


def save(value: System | Result, path: PathLike) -> None:
    """Write a system.json, or verify and write a result.json."""
    if isinstance(value, Result):
        verify(value)
        json_files.write_result(value, path)
    else:
        json_files.write_system(value, path)


def rotate(system: System, matrix: Any) -> System:
    """The system of J = matrix I, for a rotation of your own: SymPy's, a step's, or rows of numbers and strings."""
    from epsframe.formats.sympy_reader import read_matrix_over
    from epsframe.procedure import rotation

    ring = system.ring.copy()
    exact = read_matrix_over(ring, matrix)
    if len(exact) != len(system):
        raise InputError(f"the rotation has {len(exact)} rows, but the system has {len(system)} masters")
    try:
        return rotation.rotate(replace(system, ring=ring), exact)
    except (ZeroDivisionError, ValueError) as error:
        raise InputError(f"the rotation cannot be inverted: {error}") from None


def to_sympy(value: Any) -> Any:
    """An entry, a matrix or an operator's coefficients in SymPy; also lists and dictionaries of them.

    Roots become sqrt(...). Periods and new functions are applied to the variables, and `diff` follows their rules.
    """
    import sympy

    from epsframe.algebra.symbolic import element_to_sympy, rational_to_sympy

    match value:
        case Element():
            return element_to_sympy(value)
        case RationalFunction():
            return rational_to_sympy(value)
        case Matrix():
            return sympy.Matrix(to_sympy(value.rows))
        case Operator():
            return to_sympy(value.coefficients)
        case Mapping():
            return {key: to_sympy(item) for key, item in value.items()}
        case list() | tuple():
            return [to_sympy(item) for item in value]
    raise InputError(f"a {type(value).__name__} has no form in SymPy; take a part of it, such as result.epsform")


def export(result: Result, format: str, order: int | None = None) -> str:
    """A result as the text of a "mathematica", "latex" or "html" file, with the solution through eps^order."""
    from epsframe.formats.html import to_html
    from epsframe.formats.latex import to_latex
    from epsframe.formats.mathematica_writer import to_mathematica

    writers = {"mathematica": to_mathematica, "latex": to_latex, "html": to_html}
    if format not in writers:
        raise InputError(f"the format {format} is unknown; {suggestion(format, writers)}")
    return writers[format](result, order)

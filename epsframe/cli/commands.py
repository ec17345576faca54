"""The commands and their options. Each imports the library only when it runs, so that --help answers at once."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

import epsframe
from epsframe.cli.display import showing_progress
from epsframe.cli.evaluate import evaluate
from epsframe.cli.values import PATH, assignments
from epsframe.deadline import TIME_LIMIT
from epsframe.errors import InputError, SectorError, UnfinishedError

_FORMATS = ["mathematica", "latex", "html"]
_output_option = click.option(
    "-o", "--output", type=PATH, metavar="DIR", help="Where to write.  [default: the input's name + -epsframe]"
)
_quiet_option = click.option("-q", "--quiet", is_flag=True, help="Show no progress and no summary.")
_time_option = click.option(
    "--time-limit",
    type=float,
    default=TIME_LIMIT,
    metavar="SECONDS",
    help=f"Processor time after which the five steps give up; may be inf.  [default: {TIME_LIMIT:g}]",
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="epsframe", message="epsframe %(version)s")
def epsframe_command() -> None:
    """Verified eps-factorised differential equations for Feynman integrals.

    Start with `epsframe example`. The exit status is 0 when done and verified, 1 when the job could not be finished,
    and 2 for bad input.
    """


epsframe_command.add_command(evaluate)


def _reduction_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        click.argument("family", type=PATH),
        _output_option,
        click.option("--reducer", default="builtin", metavar="NAME", help="builtin (default), kira, fire or a plugin."),
        click.option(
            "-O",
            "--reducer-option",
            "options",
            multiple=True,
            callback=lambda _context, _option, texts: assignments(texts),
            metavar="NAME=VALUE",
            help="An option of the reducer, such as binary=PATH. May be repeated.",
        ),
        click.option("-j", "--jobs", type=click.IntRange(1, 4096), metavar="N", help="Cores to use.  [default: all]"),
        click.option("--scheduler", metavar="ADDRESS", help="Sample on the workers of this Dask scheduler."),
        _quiet_option,
    ]
    for option in reversed(options):
        command = option(command)
    return command


def _directory(output: Path | None, source: Path) -> Path:
    from epsframe.formats.text import bare_name

    return output or Path(f"{bare_name(source)}-epsframe")


@contextmanager
def _dask_client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError("--scheduler needs Dask; install it with `pip install distributed`") from None
    try:
        get_address_host_port(address)
        client = Client(address, set_as_default=False)
    except ValueError as error:
        raise InputError(f"--scheduler {address}: {error}; give an address such as tcp://node1:8786") from None
    except OSError:
        raise UnfinishedError(f"no Dask scheduler answers at {address}; is it running, and reachable?") from None
    with client, warnings.catch_warnings():
        # The recorded arithmetic goes to the cluster once. Dask's advice on that is of no use to our users.
        warnings.filterwarnings("ignore", "Sending large graph")
        yield client


@contextmanager
def _saying_what_is_kept(output: Path) -> Iterator[None]:
    from epsframe.output import OutputDirectory

    try:
        yield
    except SectorError as error:
        directory = OutputDirectory(output)
        error.add_note(f"The system is kept in {directory.system}.")
        if error.finished is not None:
            count = len(error.finished.initial)
            error.add_note(f"The finished sectors, verified, are in {directory.finished}; masters: {count}.")
        if directory.result.exists():
            error.add_note(f"{directory.result} is from an earlier run.")
        raise


def _report(lines: Iterable[str], files: Iterable[Path], quiet: bool) -> None:
    from epsframe import plugins

    for name, cause in plugins.failures().items():
        click.echo(f"Warning: the plugin {name} failed to load: {cause}", err=True)
    if not quiet:
        click.echo("\n".join([*lines, f"Written: {', '.join(map(str, files))}"]))


@epsframe_command.command()
@_reduction_options
@_time_option
def run(family: Path, output: Path | None, scheduler: str | None, quiet: bool, **settings: Any) -> None:
    """From a family's propagators to a verified eps-form.

    Writes DIR/system.json and then DIR/result.json. A run that was stopped goes on from DIR/checkpoints.
    """
    from epsframe.cli import summary

    output = _directory(output, family)
    with _dask_client(scheduler) as client, _saying_what_is_kept(output), showing_progress(quiet):
        result = epsframe.run(family, output, client=client, **settings)
    _report(summary.of_result(result), [output / "system.json", output / "result.json"], quiet)


@epsframe_command.command()
@_reduction_options
def derive(family: Path, output: Path | None, scheduler: str | None, quiet: bool, **settings: Any) -> None:
    """From a family's propagators to its differential equations.

    Writes DIR/system.json, which `transform` reads.
    """
    from epsframe.cli import summary

    output = _directory(output, family)
    with _dask_client(scheduler) as client, showing_progress(quiet):
        system = epsframe.derive(family, output, client=client, **settings)
    _report([*summary.of_system(system), ""], [output / "system.json"], quiet)


@epsframe_command.command()
@click.argument("files", type=PATH, nargs=-1, required=True)
@click.option("--variables", metavar="X,Y", help="One for each matrix, in order.  [default: inferred]")
@click.option("--eps", metavar="NAME", help="The symbol of eps.  [default: eps, ep, epsilon or \\[Epsilon]]")
@click.option("--dimension", type=int, metavar="N", help="The symbol d stands for N - 2 eps.")
@_output_option
@_quiet_option
@_time_option
def transform(files: tuple[Path, ...], output: Path | None, quiet: bool, **settings: Any) -> None:
    """From a system that you have to a verified eps-form.

    Reads a system.json, or Mathematica matrices A with dI/dx = A I: one file for each variable, or one file with a
    list of them. Other symbols are parameters. Writes DIR/result.json.
    """
    from epsframe.cli import summary

    output = _directory(output, files[0])
    with _saying_what_is_kept(output), showing_progress(quiet):
        result = epsframe.transform(files, output, **settings)
    _report(summary.of_result(result), [output / "result.json"], quiet)


@epsframe_command.command()
@click.argument("result", type=PATH)
def verify(result: Path) -> None:
    """Check a result.json against its own equations."""
    from epsframe.cli import summary
    from epsframe.formats.json_files import read_result

    with showing_progress():
        loaded = read_result(result)
        try:
            epsframe.verify(loaded)
        except epsframe.VerificationError as error:
            raise epsframe.VerificationError(f"{result} is not valid: {error}. Make it again") from None
    click.echo(f"Verified eps-form: {summary.counts(loaded)}.")


@epsframe_command.command()
@click.argument("result", type=PATH)
@click.option("-f", "--format", "language", type=click.Choice(_FORMATS, case_sensitive=False), required=True)
@click.option("--order", type=int, metavar="N", help="Also the solution through eps^N, as iterated integrals.")
@click.option("-o", "--output", type=PATH, metavar="FILE", help="Where to write.  [default: standard output]")
def export(result: Path, language: str, order: int | None, output: Path | None) -> None:
    """Write a result as Mathematica, LaTeX or one HTML page."""
    from epsframe.formats.text import write_text

    if output and output.exists() and result.exists() and output.samefile(result):
        raise InputError(f"{output} is the result itself; choose another name with -o")
    with showing_progress():
        text = epsframe.export(epsframe.load_result(result), language, order)
    if output is None or str(output) == "-":
        click.echo(text.encode(), nl=False)
    else:
        write_text(output, text)
        click.echo(f"Written: {output}", err=True)


@epsframe_command.command()
def plugins() -> None:
    """List the reducers and geometries, and what is missing."""
    from epsframe import plugins

    sections = {
        "Reducers": {name: reducer.description for name, reducer in plugins.reducers().items()},
        "Geometries": {geometry.name: geometry.description for geometry in plugins.geometries()},
        "Failed to load": plugins.failures(),
    }
    for title, rows in sections.items():
        if rows:
            width = max(map(len, rows))
            click.echo("\n".join([f"{title}:", *(f"  {name:{width}}  {text}" for name, text in rows.items())]))


@epsframe_command.command()
@click.argument("name", required=False)
@click.option("-o", "--output", type=PATH, metavar="FILE", help="Where to write.  [default: NAME.yaml]")
def example(name: str | None, output: Path | None) -> None:
    """Copy out an example family, or list them."""
    from epsframe import examples

    if name is None:
        found = examples.descriptions()
        click.echo("\n".join(f"{name:{max(map(len, found))}}  {text}" for name, text in found.items()))
        click.echo("\n`epsframe example NAME` writes NAME.yaml.", err=True)
    else:
        path = examples.copy(name, output)
        click.echo(f"Written: {path}\nSolve it with `epsframe run {path}`.", err=True)

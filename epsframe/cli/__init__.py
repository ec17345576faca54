"""The command line. It only parses and prints: the work is the library's."""

from __future__ import annotations

import atexit
import gc
import os
from collections.abc import Sequence

import click

from epsframe.cli.commands import epsframe_command
from epsframe.errors import EpsframeError, InputError
from epsframe.interrupts import termination_as_interrupt

_UNFINISHED, _BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status. No failure ends in a traceback, unless EPSFRAME_DEBUG is set."""
    # The arithmetic makes many small objects and few cycles. Python's searches for cycles would cost 5 to 10 %.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        with termination_as_interrupt():
            return epsframe_command.main(arguments, "epsframe", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return _BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted. A run that is started again goes on from its checkpoints.", err=True)
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except Exception as error:
        if os.environ.get("EPSFRAME_DEBUG"):
            raise
        click.echo("\n".join([f"Error: {_explained(error)}", *getattr(error, "__notes__", ())]), err=True)
        return _BAD_INPUT if isinstance(error, InputError) else _UNFINISHED


def _explained(error: Exception) -> str:
    if isinstance(error, EpsframeError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the memory ran out; try fewer --jobs, or a larger machine"
    return (
        f"this is a bug in epsframe or a plugin, and no verdict on your problem ({type(error).__name__}: {error}).\n"
        "Please report it, with the input and the output of the same command under EPSFRAME_DEBUG=1."
    )

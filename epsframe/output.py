"""The directory that a run writes to."""

from __future__ import annotations

import tempfile
from pathlib import Path

from epsframe.checkpoint import Checkpoints
from epsframe.errors import InputError
from epsframe.formats.text import PathLike


class OutputDirectory:
    """Made and tried at once, so that no work is done for a place that cannot take it."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self.system = self.path / "system.json"
        self.result = self.path / "result.json"
        self.finished = self.path / "finished-sectors.json"
        self.checkpoints = Checkpoints(self.path / "checkpoints")
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=self.path) as probe:
                probe.write(b"probe")
        except OSError as error:
            cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{path}: cannot write into this directory: {cause}; choose another with -o") from None
        for file in (self.system, self.result, self.finished):
            if file.is_dir():
                raise InputError(f"{file}: a directory is in the way; move it, or choose another place with -o")

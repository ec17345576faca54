"""Finished pieces of work on disk, so that a run can go on where another stopped."""

from __future__ import annotations

import hashlib
import json
import os
import uuid
from importlib.metadata import version
from pathlib import Path
from typing import Any

from epsframe.errors import InputError

_HEADER = f"epsframe {version('epsframe')} checkpoint\n".encode()


def digest(*parts: str | bytes) -> str:
    """A short key that changes whenever one of the parts does."""
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return total.hexdigest()[:32]


class Checkpoints:
    """A folder of values by key. A file that is damaged, or from another release, counts as absent.

    The caller makes the key from everything that the value depends on.
    """

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self.directory = Path(directory)

    def load(self, key: str) -> Any:
        """The JSON value saved under this key, or None."""
        data = self.load_bytes(key)
        return None if data is None else json.loads(data)

    def save(self, key: str, value: Any) -> None:
        self.save_bytes(key, json.dumps(value).encode())

    def load_bytes(self, key: str) -> bytes | None:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        data = content[len(_seal(key, b"")) :]
        return data if content.startswith(_seal(key, data)) else None

    def save_bytes(self, key: str, data: bytes) -> None:
        path = self._path(key)
        draft = path.with_suffix(f".{uuid.uuid4().hex}.part")
        try:
            self.directory.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(_seal(key, data) + data)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"cannot write a checkpoint in {self.directory}: {error.strerror}") from error

    def _path(self, key: str) -> Path:
        return self.directory / f"{digest(key)}.checkpoint"


def _seal(key: str, data: bytes) -> bytes:
    return _HEADER + digest(key, data).encode() + b"\n"

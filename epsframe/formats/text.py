"""Text files as people save them, and writes that never leave half a file."""

from __future__ import annotations

import codecs
import difflib
import gzip
import lzma
import os
import re
import zlib
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any, TypeAlias

from epsframe.errors import InputError
from epsframe.formats import limits

PathLike: TypeAlias = str | os.PathLike[str]

_PACKERS: list[tuple[bytes, Callable[..., Any]]] = [(b"\xfd7zXZ\0", lzma.open), (b"\x1f\x8b", gzip.open)]
_MARKDOWN_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_ENDINGS = re.compile(r"(?<=.)(\.(ya?ml|json|system|m|wl|mtx|txt|dat|xz|gz))+$", re.IGNORECASE)
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_text(path: PathLike, limit: int = limits.FILE_BYTES) -> str:
    """The text of a file, unpacked if it is xz or gzip, with Unix line ends.

    Bytes that are not Unicode become U+FFFD, which does no harm in a comment and is refused in an expression.
    """
    try:
        data = _read_bytes(path, limit)
    except (lzma.LZMAError, zlib.error, gzip.BadGzipFile, EOFError):
        raise InputError(f"{path}: the compressed file is damaged or cut short; get a fresh copy") from None
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name and the working directory") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a directory; name the file in it") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    text = data.decode(_encoding(data), errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as plain text")
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    return _MARKDOWN_FENCE.sub("", text) if text.startswith("```") else text


def _read_bytes(path: PathLike, limit: int) -> bytes:
    too_large = InputError(f"{path}: the file is larger than the limit of {limit:,} bytes; is it the right one?")
    with open(path, "rb") as file:
        if os.fstat(file.fileno()).st_size > limit:
            raise too_large
        unpack = next((unpack for mark, unpack in _PACKERS if file.peek(6).startswith(mark)), nullcontext)
        data = bytearray()
        with unpack(file) as stream:
            while chunk := stream.read(1 << 20):
                data += chunk
                if b"\0" * 8 in chunk:  # No text, in any encoding: the rest is not needed to say so.
                    break
                if len(data) > limit:
                    raise too_large
    return bytes(data)


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:200:2], data[1:200:2]
    if 2 * odd.count(0) > len(odd):
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) else "utf-8"


def write_text(path: PathLike, text: str) -> None:
    """Replace a file in one step: a reader, or a crash, finds the old text or the new."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name}.{os.getpid()}.part"
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A device or a pipe must not be replaced.
            Path(path).write_text(text, encoding="utf-8")
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(draft, "w", encoding="utf-8", newline="\n") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}; choose another place") from None


def bare_name(path: PathLike) -> str:
    """The name of a file or directory without the endings that tell its format.

    >>> bare_name("in/box-m0.25.yaml"), bare_name("box.v2.m.xz"), bare_name("box.system.json")
    ('box-m0.25', 'box.v2', 'box')
    """
    return _ENDINGS.sub("", os.path.basename(os.path.abspath(path)))


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word.

    >>> suggestion("propogators", ["propagators", "masters"])
    'did you mean propagators?'
    """
    known = list(known)
    close = difflib.get_close_matches(word[:100], known, n=1) or [k for k in known if k.lower() == word.lower()]
    return f"did you mean {close[0]}?" if close else f"the choices are {', '.join(known) or 'none'}"


def excerpt(text: str, width: int = 60) -> str:
    """The start of a text, on one line and without control characters."""
    start = "".join(c if c.isprintable() else "?" for c in " ".join(text[: 4 * width].split()))
    return start if len(start) <= width else start[: width - 3] + "..."

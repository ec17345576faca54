"""A JSON file whose parts are checked as they are taken out. Complaints name the part."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

from epsframe.errors import InputError
from epsframe.formats.text import PathLike, excerpt, read_text


@dataclass(frozen=True)
class Part:
    """A value, with the file and the keys that lead to it."""

    value: Any
    source: str
    trail: str = ""

    def fault(self, cause: str) -> InputError:
        place = f"{self.source}, {self.trail}" if self.trail else self.source
        return InputError(f"{place}: {cause}. If the file was damaged, make it again")

    def __contains__(self, key: str) -> bool:
        return self._mapping().get(key) is not None

    def __getitem__(self, key: str) -> Part:
        if key not in self._mapping():
            raise self.fault(f"the key {key} is missing")
        return Part(self.value[key], self.source, f"{self.trail}.{excerpt(key)}".lstrip("."))

    def optional(self, key: str, default: object) -> Part:
        return self[key] if key in self else Part(default, self.source, key)

    def _mapping(self) -> dict[str, Any]:
        if not isinstance(self.value, dict):
            raise self.fault("expected an object in braces")
        return self.value

    def pairs(self) -> list[tuple[str, Part]]:
        return [(key, self[key]) for key in self._mapping()]

    def items(self, most: int, least: int = 0) -> list[Part]:
        if not isinstance(self.value, list) or not least <= len(self.value) <= most:
            raise self.fault(f"expected a list of length {most if least == most else f'{least} to {most}'}")
        return [Part(item, self.source, f"{self.trail}[{k}]") for k, item in enumerate(self.value)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.fault("expected a string")
        return self.value.encode(errors="replace").decode()

    def integer(self, allowed: range) -> int:
        if type(self.value) is not int or self.value not in allowed:
            raise self.fault(f"expected a whole number from {allowed.start} to {allowed.stop - 1}")
        return self.value


def load(path: PathLike) -> Part:
    whole = Part(None, str(path))
    try:
        return Part(json.loads(read_text(path)), str(path))
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg.removesuffix(' at').lower()})"
        raise Part(None, f"{path}, line {error.lineno}").fault(cause) from None
    except (RecursionError, ValueError):
        raise whole.fault("the JSON is nested too deeply, or a number in it is too long") from None


def dumps(value: object, indent: str = "") -> str:
    """JSON with each innermost list on one line."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{json.dumps(key)}: {dumps(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + dumps(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value)

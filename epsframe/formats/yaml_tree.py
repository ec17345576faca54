"""YAML as a tree of strings that remember their lines, forgiving what formulas do to its syntax."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real

import yaml

from epsframe.errors import InputError
from epsframe.formats import limits
from epsframe.formats.text import PathLike, excerpt, read_text, suggestion

# YAML would split I[1,1,1] inside a list, so its signs hide behind private characters for the time being.
_INDICES = re.compile(r"(?<=\w)(?:\[[-−+\d, ]{1,200}\]|\([-−+\d, ]{1,200}\))")
_SIGNS, _HIDDEN = "[],", "\ue000\ue001\ue002"
# In "- - k^2 + m" the second dash is a minus, unless the next line goes on with an inner list.
_LEADING_MINUS = re.compile(
    r"^( *+- ++|[^#\n:]*+: ++)- ++(?=[^\n]*[A-Za-z])(?=(?:[^\n]*+\n(?>(?: *+(?:#.*+)?\n)*)( *+)- )?)", re.MULTILINE
)
_MISSING_SPACE = re.compile(r"^[^#\n:'\"]*:(?=\S)", re.MULTILINE)
_MOST_NODES = 100_000
_DEEPEST = 8


@dataclass(frozen=True)
class Node:
    """Text, a list, or the pairs of a mapping. `place` is the file and line; `wrapped` text goes on below."""

    place: str
    text: str | None = None
    items: tuple[Node, ...] = ()
    pairs: tuple[tuple[Node, Node], ...] = ()
    wrapped: bool = False

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def scalar(self, what: str) -> str:
        if not self.text:
            raise self.fault(f"expected {what}")
        return self.text

    def listed(self, what: str) -> tuple[Node, ...]:
        """The items of a list. A single text counts as a list that lacks its brackets."""
        if self.pairs:
            raise self.fault(f"expected a list of {what}, with a dash before each")
        if self.text:
            parts = re.split(r"[,;](?![-−+\d, ]{0,200}[\])])", self.text)
            return tuple(Node(self.place, part.strip(), wrapped=self.wrapped) for part in parts if part.strip())
        return self.items

    def keyed(self, known: Iterable[str], mends: Mapping[str, str] | None = None) -> dict[str, Node]:
        """The value of each known key, which is empty where the key is absent. Other keys are refused.

        `mends` are patterns for unknown keys, each with better advice than the nearest spelling.
        """
        found = dict.fromkeys(known, absent := Node(self.place))
        if self.text or self.items:
            raise self.fault(f"expected keys such as {', '.join(list(found)[:3])}")
        for key, value in self.pairs:
            name = re.sub(r"[\s-]+", "_", key.scalar("a key").lower())
            if name not in found:
                advice = (mend for pattern, mend in (mends or {}).items() if re.search(pattern, name))
                raise key.fault(f"the key '{excerpt(name)}' is unknown; {next(advice, suggestion(name, found))}")
            if found[name] is not absent:
                raise key.fault(f"the key {name} stands twice; join the two")
            found[name] = replace(value, place=key.place)
        return found


def read_yaml(path: PathLike) -> Node:
    """The tree of a small YAML file, however it was saved. Raises InputError."""
    return replace(load(read_text(path, limits.FAMILY_BYTES), str(path)), place=str(path))


def load(text: str, source: str) -> Node:
    """The tree of a YAML text."""
    text = text.expandtabs(2).replace("\xa0", " ").translate(str.maketrans("“”‘’", "\"\"''"))
    text = _INDICES.sub(lambda match: match[0].translate(str.maketrans(_SIGNS, _HIDDEN)), text)
    text = _MISSING_SPACE.sub(r"\g<0> ", text)
    text = _LEADING_MINUS.sub(lambda match: match[0] if len(match[2] or "") >= len(match[1]) else f"{match[1]}-", text)
    try:
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark or error.problem_mark
        if error.problem_mark and "block" in (error.context or ""):
            mark = error.problem_mark
        raise InputError(
            f"{source}, line {mark.line + 1 if mark else 1}: this is not valid YAML ({error.problem}); check the "
            "indentation, the colon after a key, the dash before an item and the brackets"
        ) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{source}, line {line}: remove the control character in this line") from None
    except (RecursionError, ValueError, OverflowError):
        raise InputError(f"{source}: this is not valid YAML, or it is nested too deeply") from None
    return _tree(root, source) if root else Node(source)


def of_data(data: object, source: str, depth: int = 0) -> Node:
    """The tree of dictionaries, lists, strings and numbers. A Node among them keeps its own place."""
    if depth > _DEEPEST:
        raise InputError(f"{source}: the lists are nested too deeply")
    inner = partial(of_data, source=source, depth=depth + 1)
    match data:
        case Node():
            return data
        case None | str() | Real():
            return Node(source, "" if data is None else str(data).strip())
        case Mapping():
            values = zip(data, map(inner, data.values()))
            return Node(source, pairs=tuple((inner(key, source=value.place), value) for key, value in values))
        case list() | tuple() | set():
            return Node(source, items=tuple(map(inner, data)))
    raise InputError(f"{source}: give strings, numbers and lists, not {excerpt(repr(data))}")


def _tree(root: yaml.Node, source: str) -> Node:
    count = 0

    def convert(node: yaml.Node, depth: int) -> Node:
        nonlocal count
        count += 1
        place = f"{source}, line {node.start_mark.line + 1}"
        if depth > _DEEPEST or count > _MOST_NODES:
            raise InputError(f"{place}: the lists are too many or nested too deeply")
        if isinstance(node, yaml.SequenceNode):
            return Node(place, items=tuple(convert(item, depth + 1) for item in node.value))
        if isinstance(node, yaml.MappingNode) and node.flow_style and not any(v.value for _, v in node.value):
            return Node(place, items=tuple(convert(item, depth + 1) for item, _ in node.value))  # Mathematica's {a, b}
        if isinstance(node, yaml.MappingNode):
            return Node(place, pairs=tuple((convert(k, depth + 1), convert(v, depth + 1)) for k, v in node.value))
        text = node.value.translate(str.maketrans(_HIDDEN, _SIGNS)).strip()
        plain = isinstance(node, yaml.ScalarNode) and not node.style
        wrapped = plain and node.end_mark.line > node.start_mark.line
        return Node(place, "" if text in ("~", "null") else text, wrapped=wrapped)

    return convert(root, 0)

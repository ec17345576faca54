"""YAML as a tree of strings that remember their lines, forgiving what formulas do to its syntax."""

from __future__ import annotations

import re
from dataclasses import dataclass

import yaml

from epsframe.errors import InputError
from epsframe.formats.text import excerpt

# YAML would split I[1,1,1] inside a list, so its signs hide behind private characters for the time being.
_INDICES = re.compile(r"(?<=\w)(?:\[[-−+\d, ]{1,200}\]|\([-−+\d, ]{1,200}\))")
_SIGNS, _HIDDEN = "[],", "\ue000\ue001\ue002"
# In "- - k^2 + m" the second dash is a minus, unless the next line goes on with an inner list.
_LEADING_MINUS = re.compile(r"^( *+- ++- *+|[^#\n:]*+: ++- *+)(?<= )(?=[^\n]*[A-Za-z])", re.MULTILINE)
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


def load(text: str, source: str) -> Node:
    """The tree of a YAML text."""
    text = text.expandtabs(2).replace("\xa0", " ").translate(str.maketrans("“”‘’", "\"\"''"))
    text = _INDICES.sub(lambda match: match[0].translate(str.maketrans(_SIGNS, _HIDDEN)), text)
    text = _MISSING_SPACE.sub(r"\g<0> ", text)
    text = _LEADING_MINUS.sub(lambda match: match[0].rstrip(), text)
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


def of_data(data: object, source: str) -> Node:
    """The tree of dictionaries, lists, strings and numbers."""
    try:
        return _tree(yaml.representer.SafeRepresenter(sort_keys=False).represent_data(data), source)
    except yaml.YAMLError as error:
        raise InputError(f"{source}: give strings, numbers and lists, not {excerpt(repr(error.args[-1]))}") from None


def _tree(root: yaml.Node, source: str) -> Node:
    count = 0

    def convert(node: yaml.Node, depth: int) -> Node:
        nonlocal count
        count += 1
        place = f"{source}, line {node.start_mark.line + 1}" if node.start_mark else source
        if depth > _DEEPEST or count > _MOST_NODES:
            raise InputError(f"{place}: the lists are too many or nested too deeply")
        if isinstance(node, yaml.SequenceNode):
            return Node(place, items=tuple(convert(item, depth + 1) for item in node.value))
        if isinstance(node, yaml.MappingNode):
            return Node(place, pairs=tuple((convert(k, depth + 1), convert(v, depth + 1)) for k, v in node.value))
        text = node.value.translate(str.maketrans(_HIDDEN, _SIGNS)).strip()
        plain = isinstance(node, yaml.ScalarNode) and not node.style
        wrapped = plain and bool(node.start_mark) and node.end_mark.line > node.start_mark.line
        return Node(place, "" if text in ("~", "null") else text, wrapped=wrapped)

    return convert(root, 0)

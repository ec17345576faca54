"""The one-forms and letters as keys of result.json."""

from __future__ import annotations

from typing import Any

from epsframe.alphabet.forms import Form, one_forms
from epsframe.alphabet.ratios import letter_text
from epsframe.system import Result


def _record(form: Form) -> dict[str, Any]:
    return {
        "name": form.name,
        **({} if form.letter is None else {"letter": letter_text(form.letter)}),
        "components": {variable: str(component) for variable, component in form.components.items()},
        "entries": [[i + 1, j + 1, str(value)] for (i, j), value in form.matrix.items()],
        "poles": list(map(str, form.poles)),
        "branch_points": list(map(str, form.branch_points)),
    }


def alphabet_keys(result: Result) -> dict[str, Any]:
    """The key `forms`, and in genus zero `letters`."""
    letters = {} if result.letters is None else {"letters": list(map(letter_text, result.letters))}
    return letters | {"forms": list(map(_record, one_forms(result)))}

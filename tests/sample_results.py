"""Results that owe nothing to the procedure: the two sunrises of arXiv:2305.14090, section 3, with misprints mended."""

import json

from epsframe.formats.json_files import read_result

MASTERS = ["I[0,1,1,0,0]", "I[1,1,1,0,0]", "I[1,1,2,0,0]"]
SECTORS = [{"name": "011", "rows": [0]}, {"name": "111", "rows": [1, 2]}]

# One massless line. The forms are the dlogs of msq, s, s - 4 msq and (s - r)/(s + r).
GAP = "(s - 4*msq)"
POLYLOGARITHMIC = {
    "format": 1,
    "name": "sunrise-0mm",
    "variables": ["s", "msq"],
    "masters": MASTERS,
    "initial": {
        "s": [
            ["0", "0", "0"],
            ["0", "-(2*eps + 1)/s", "-2*msq/s"],
            [
                f"-eps^2/(msq*s*{GAP})",
                f"-(2*eps + 1)*(3*eps + 1)/(s*{GAP})",
                f"-(8*eps*msq + eps*s + 2*msq + s)/(s*{GAP})",
            ],
        ],
        "msq": [
            ["-2*eps/msq", "0", "0"],
            ["0", "0", "2"],
            [
                f"eps^2/(msq^2*{GAP})",
                f"(1 + 2*eps)*(1 + 3*eps)/(msq*{GAP})",
                f"-(s - 10*msq + eps*(s - 16*msq))/(msq*{GAP})",
            ],
        ],
    },
    "functions": [{"name": "r", "kind": "root", "square": f"s*{GAP}"}],
    "transformation": [
        ["eps^2", "0", "0"],
        ["0", "eps^2*r", "0"],
        ["0", "-2*eps^2*(s + 2*msq) - 2*eps*msq", f"2*eps*msq*{GAP}"],
    ],
    "epsform": {
        "s": [["0", "0", "0"], ["0", f"-1/s - 3/{GAP}", "-1/r"], ["-2/s", "6/r", "1/s"]],
        "msq": [["-2/msq", "0", "0"], ["0", f"2/msq + 12/{GAP}", "s/(msq*r)"], ["2/msq", "-6*s/(msq*r)", "-3/msq"]],
    },
    "letters": ["msq", "s", "s - 4*msq", "(s - r)/(s + r)"],
    "sectors": SECTORS,
    "blocks": [{"rows": [0], "geometry": "genus zero"}, {"rows": [1, 2], "geometry": "genus zero"}],
}

# Three equal masses, at s = 1.
DISCRIMINANT, MIDDLE = "(msq*(1 - msq)*(1 - 9*msq))", "(1 - 30*msq + 45*msq^2)"
FRICTION = f"(1 - 20*msq + 27*msq^2)/{DISCRIMINANT}"
ELLIPTIC = {
    "format": 1,
    "name": "sunrise",
    "variables": ["msq"],
    "masters": MASTERS,
    "initial": {
        "msq": [
            ["-2*eps/msq", "0", "0"],
            ["0", "0", "3"],
            [
                f"2*eps^2/(msq*{DISCRIMINANT})",
                f"(1 + 2*eps)*(1 + 3*eps)*(1 - 3*msq)/{DISCRIMINANT}",
                f"-{FRICTION} - eps*{MIDDLE}/{DISCRIMINANT}",
            ],
        ]
    },
    "functions": [
        {"name": "w0", "kind": "period", "derivatives": {"msq": "dw0"}},
        {
            "name": "dw0",
            "kind": "period_derivative",
            "derivatives": {"msq": f"3*(1 - 3*msq)*w0/{DISCRIMINANT} - {FRICTION}*dw0"},
        },
    ],
    "transformation": [
        ["eps^2", "0", "0"],
        ["0", "eps^2/w0", "0"],
        ["0", f"eps^2*{MIDDLE}*w0/2 - eps*{DISCRIMINANT}*dw0", f"3*eps*{DISCRIMINANT}*w0"],
    ],
    "epsform": {
        "msq": [
            ["-2/msq", "0", "0"],
            ["0", f"-{MIDDLE}/(2*{DISCRIMINANT})", f"1/({DISCRIMINANT}*w0^2)"],
            ["6*w0/msq", f"(3*msq + 1)^4*w0^2/(4*{DISCRIMINANT})", f"-{MIDDLE}/(2*{DISCRIMINANT})"],
        ]
    },
    "sectors": SECTORS,
    "blocks": [
        {"rows": [0], "geometry": "genus zero"},
        {
            "rows": [1, 2],
            "geometry": "elliptic",
            "periods": ["w0"],
            "operator": {"variable": "msq", "coefficients": [f"-3*(1 - 3*msq)/{DISCRIMINANT}", FRICTION, "1"]},
            "facts": {"singular points": "0, 1/9, 1, infinity"},
        },
    ],
}


def loaded(document, folder):
    path = folder / "sample.json"
    path.write_text(json.dumps(document))
    return read_result(path)

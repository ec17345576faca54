"""Inputs that are small to write and huge to compute are refused, under a cap on memory and processor time."""

import json
import lzma
import re
import subprocess
import sys
from pathlib import Path

import pytest

import epsframe
from epsframe.formats import limits

resource = pytest.importorskip("resource")

FAMILY = "loop_momenta: [k]\npropagators: ['k^2 - {}']\n"
SYMBOLS = [f"a{k}" for k in range(40)]
SUM = "+".join(SYMBOLS[:20])
ALIASES = "".join(f"k{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(30))
TANGLED = f"external_momenta: [{', '.join(f'p{k}' for k in range(10))}]\nkinematics:\n" + "".join(
    "  " + " + ".join(f"a{(n * n + 3 * k * n + k * k) % 29}*p{k}^2" for k in range(10)) + ": 1\n" for n in range(10)
)
NESTED = [{"name": f"r{k + 1}", "kind": "root", "square": f"x + r{k}"} for k in range(50)]


def matrix(entry):
    return "{{eps*x*(" + entry + ")}}"


def system(**keys):
    return json.dumps({"format": 1, "variables": ["x"], "masters": ["f"], "initial": {"x": [["0"]]}} | keys)


CASES = {
    "power.m": (matrix("x^1000000000000"), "power is too large"),
    "tower.m": (matrix("9^9^9^9"), "power is too large"),
    "number.m": (matrix("((9^999)^999)^999"), "number is too large"),
    "digits.m": (matrix("1" * 100_000), "number is too large"),
    "exponent.m": (matrix("1.0e999999999"), "number is too large"),
    "denominators.m": (matrix("+".join(f"x^{k % 999}*y^{k // 999}/{k}" for k in range(1, 20_000))), "too large"),
    "degree.m": (matrix("((x^999)^999)^999"), "degree is too high"),
    "degree-by-products.m": (matrix("*".join(["x^999"] * 1000)), "degree is too high"),
    "expansion.m": (matrix(f"({SUM})^100"), "too large once it is expanded"),
    "products.m": (matrix("*".join([f"({SUM})"] * 100)), "too large once it is expanded"),
    "fractions.m": (matrix("+".join(f"1/({SUM}+{k})" for k in range(100))), "too large once it is expanded"),
    "cancellation.m": (matrix("(x^999-1)*(y^999-1)*(z^999-1)/((x-1)*(y-1)*(z-1))"), "degrees of this fraction"),
    "conjugates.m": (matrix("1/(" + "+".join(f"Sqrt[x+{k}]" for k in range(11)) + ")"), "too large"),
    "root-power.m": (matrix("(1+y+Sqrt[x]+Sqrt[z])^999"), "too large"),
    "brackets.m": (matrix("(" * 100_000 + "x" + ")" * 100_000), "nesting is too deep"),
    "braces.m": ("{" * 100_000, "nesting is too deep"),
    "powers.m": (matrix("1^" * 100_000 + "1"), "nesting is too deep"),
    "square-roots.m": (matrix("Sqrt[" * 100_000), "nesting is too deep"),
    "symbols.m": (matrix("+".join(SYMBOLS)), "too many symbols"),
    "roots.m": (matrix("+".join(f"Sqrt[x+{k}]" for k in range(40))), "too many independent roots"),
    "nested-roots.m": (matrix("Sqrt[x+" * 20 + "1" + "]" * 20), "nested too deeply"),
    "rows.m": ("{" + ",".join(["{0}"] * 5000) + "}", "too many rows"),
    "zeros.m.xz": (lzma.compress(bytes(50_000_000), preset=0), "not a text file"),
    "nesting.json": ("[" * 100_000, "nested too deeply"),
    "number.json": ('{"format": ' + "1" * 100_000 + "}", "too long"),
    "masters.json": (system(masters=["f"] * 100_000), "list of length 1 to 2000"),
    "roots.json": (system(functions=[{"name": "r0", "kind": "root", "square": "x"}, *NESTED]), "nested too deeply"),
    "size.yaml": ("#" * 2_000_000, "larger than the limit"),
    "nesting.yaml": ("masters: " + "[" * 100_000, "nested too deeply"),
    "aliases.yaml": ("k0: &a0 [1]\n" + ALIASES, "too many or nested too deeply"),
    "cycle.yaml": ("masters: &a [*a]", "too many or nested too deeply"),
    "spaces.yaml": (" " * 150_000 + "- " + " " * 10_000, "not a family file"),
    "minuses.yaml": ("a: " + "- " * 90_000, "unknown|not valid"),
    "blanks.yaml": ("a: -" + " " * 190_000, "unknown|not valid"),
    "loops.yaml": (f"loop_momenta: [{', '.join(SYMBOLS)}]\npropagators: [a0^2]", "too many loop_momenta"),
    "legs.yaml": (FAMILY.format("m") + f"external_momenta: [{', '.join(SYMBOLS)}]", "too many external_momenta"),
    "variables.yaml": (FAMILY.format("+".join(SYMBOLS)), "too many variables"),
    "expansion.yaml": (FAMILY.format(f"({SUM})^100"), "too large once it is expanded"),
    "kinematics.yaml": (FAMILY.format("a0") + TANGLED, "scalar product gets too long"),
    "index.yaml": (FAMILY.format("m") + "masters: ['I[1000000]']", "index is too large"),
    "dimension.yaml": (FAMILY.format("m") + "dimension: 1000000", "even number up to"),
}
READER = """
import json, sys, epsframe
def message(path):
    try:
        (epsframe.load_family if path.endswith(".yaml") else epsframe.load_system)(path)
    except epsframe.InputError as error:
        return str(error)
    return "accepted"
print(json.dumps([message(path) for path in sys.argv[1:]]))
"""


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for name, (content, _) in CASES.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    command = [sys.executable, "-c", READER, *CASES]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, preexec_fn=cap)
    assert run.returncode == 0, run.stderr
    return dict(zip(CASES, json.loads(run.stdout)))


@pytest.mark.parametrize("name", CASES)
def test_an_input_beyond_a_limit_is_refused(messages, name):
    assert messages[name].startswith(name)
    assert any(cause in messages[name] for cause in CASES[name][1].split("|"))
    assert len(messages[name]) < 400


def test_the_manual_states_every_limit():
    page = (Path(__file__).resolve().parents[1] / "docs" / "command-line.md").read_text()
    cells = re.findall(r"\| ([^|]*) \|$", page.partition("## Limits on input")[2], re.MULTILINE)
    stated = [int(number.replace(",", "")) for cell in cells for number in re.findall(r"\d[\d,]*", cell)]
    assert set(stated) == {value for name, value in vars(limits).items() if name.isupper()}


def test_a_family_too_large_to_reduce_names_its_size_and_a_way_on():
    loops = [f"k{n}" for n in range(8)]
    with pytest.raises(epsframe.ReductionError, match="has 36 scalar products.*at most 32.*epsframe transform"):
        epsframe.derive({"loop_momenta": loops, "propagators": [f"{k}^2 - m" for k in loops]})

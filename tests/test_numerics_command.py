"""`epsframe evaluate`, beyond the examples of the manual."""

import json

import pytest
from numerics_cases import solved

import epsframe
from epsframe.cli import main


@pytest.fixture
def evaluate(tmp_path, capsys):
    def run(name, options):
        epsframe.save(solved(name), tmp_path / "result.json")
        return main(["evaluate", str(tmp_path / "result.json"), *options.split()]), capsys.readouterr()

    return run


def test_series_come_as_json_around_a_formula_in_the_other_variables(evaluate):
    status, printed = evaluate("sunrise", "--series 1 --around msq=s/9 --json")
    assert status == 0 and json.loads(printed.out)["functions"]["w0"] == "1/s + O(msq - s/9)"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--at s=pi,msq=1", "is not a number"),
        ("--at s=1,msq=1", "singular at s = 1, msq = 1"),
        ("--at s=1,msq=2 --origin s=w0", "not a rational function"),
        ("--at s=1,msq=2 --boundary absent.yaml", "no such file"),
        ("--series 0", "number of terms"),
        ("--around s=1,msq=2", "name one variable"),
        ("--series 2 --origin s=0", "use --around"),
    ],
)
def test_bad_input_has_status_2_and_its_cause(evaluate, options, message):
    status, printed = evaluate("sunrise", options)
    assert status == 2 and message in printed.err and not printed.out

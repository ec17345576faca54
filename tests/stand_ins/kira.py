"""A stand-in for Kira. It knows only its directory, refuses what Kira 2.3 to 3.1 refuse, and really reduces.

The rules follow Kira's source (ReadYamlFiles.h, ReadYamlFiles.cpp, main.cpp). Of epsframe it uses only arithmetic, so
its reading of the files and its identities are independent of the plugin's. It finds no symmetries.

STAND_IN_VERSION and STAND_IN_FIREFLY say which build it is. STAND_IN_SHORTFALL lowers r and s behind the user's back.
"""

import ast
import operator
import os
import re
import sys
from itertools import combinations_with_replacement, product
from pathlib import Path

import yaml
from flint import nmod

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import field_of

HAS_FIREFLY = os.environ.get("STAND_IN_FIREFLY", "with") == "with"
KINEMATICS_KEYS = """incoming_momenta outgoing_momenta momentum_conservation kinematic_invariants scalarproduct_rules
    symbol_to_replace_by_one"""
FAMILY_KEYS = "name loop_momenta propagators top_level_sectors cut_propagators magic_relations"
REDUCE_KEYS = """reduce select_integrals preferred_masters integral_ordering conditional run_symmetries run_initiate
    run_triangular run_back_substitution""" + (" run_firefly" * HAS_FIREFLY)
OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
PRIME = 2**61 - 1


def require(condition, complaint):
    if not condition:
        print(f"{complaint}\nKira run aborted")
        sys.exit(1)


def load(path, key):
    require(Path(path).exists(), f"Missing config file: {path}")
    return yaml.load(Path(path).read_text(), yaml.BaseLoader)[key]


def known(mapping, keys, where):
    for key in mapping:
        require(key in keys.split(), f"{where}: Option '{key}' unknown")
    return mapping


def evaluate(text, field):
    def value(node):
        match node:
            case ast.Constant(int(number)):
                return field(number)
            case ast.Name(name) if name in field.symbols and name != "d":
                return field.symbol(name)
            case ast.UnaryOp(ast.USub(), operand):
                return -value(operand)
            case ast.BinOp(base, ast.Pow(), ast.Constant(int(power))):
                return value(base) ** power
            case ast.BinOp(left, sign, right) if type(sign) in OPERATORS:
                return OPERATORS[type(sign)](value(left), value(right))
        require(False, f"cannot parse {text}")

    require("**" not in text, f"cannot parse {text}")
    return value(ast.parse(text.replace("^", "**"), mode="eval").body)


class Project:
    """Momenta are commuting symbols, so that a product of two is their scalar product."""

    def __init__(self):
        kinematics = known(load("config/kinematics.yaml", "kinematics"), KINEMATICS_KEYS, "kinematics.yaml")
        (family,) = load("config/integralfamilies.yaml", "integralfamilies")
        known(family, FAMILY_KEYS, "integralfamilies.yaml")
        self.name, self.loop = family["name"], family["loop_momenta"]
        require(self.name not in ("Tuserweight", "BASISLC", "FORMFACTOR"), "reserved name")
        require(not kinematics["momentum_conservation"], "the stand-in needs independent momenta")
        external = kinematics["incoming_momenta"] + kinematics["outgoing_momenta"]
        invariants = [name for name, dimension in kinematics["kinematic_invariants"] if int(dimension) >= 0]
        for name in invariants:
            require(re.fullmatch(r"[a-z]\w{0,9}", name), f"Fermat refuses the name {name}")
            require(not re.fullmatch(r"d|([bcghk]|bS)\d+|xKira.*|place|holder", name), f"{name} is Kira's own")
        require(len(",".join(invariants)) < 100, "the names overflow a buffer")
        self.momenta = self.loop + external
        self.field = field_of((*self.momenta, *invariants, "d"))
        rules = {self.read(a) * self.read(b): self.read(v) for (a, b), v in kinematics["scalarproduct_rules"]}
        products = [self.read(a) * self.read(b) for a, b in combinations_with_replacement(self.momenta, 2)]
        self.unknowns = [p for p in products if any(map(p.depends_on, self.loop))]
        require(rules.keys() == set(products) - set(self.unknowns), "Kinematics wrong, not enough equations")
        self.rules = rules
        self.propagators = [self.propagator(self.read(a), self.read(mass)) for a, mass in family["propagators"]]
        self.size = len(self.propagators)
        require(self.size == len(self.unknowns), f"{len(self.unknowns)} propagators are needed")
        self.tops = [int(sector) for sector in family["top_level_sectors"]]
        self.cuts = sum(1 << int(line) - 1 for line in family.get("cut_propagators", []))
        require(max(self.tops) < 1 << self.size, "no such sector")

    def read(self, text):
        return evaluate(text, self.field)

    def propagator(self, first, mass):
        is_product = any(sum(powers[: len(self.momenta)]) == 2 for powers in first.num.monoms())
        return (first if is_product else first**2) - mass

    def coefficient(self, form, pair):
        for name in self.momenta:
            form = form.coefficients(name).get(pair.degree(name), self.field.zero)
        return form

    def split(self, form):
        """The coefficients of the scalar products with a loop momentum, and the rest."""
        rest = self.coefficient(form, self.field.one) + self.field.dot(
            (self.coefficient(form, pair), value) for pair, value in self.rules.items()
        )
        return [self.coefficient(form, pair) for pair in self.unknowns], rest

    def identities(self):
        """Each a list of terms (raised index, lowered index, coefficient); the raised index is also a factor."""
        rows, rests = zip(*map(self.split, self.propagators))
        inverse, found = Matrix(rows).inverse(), []
        for k, q in product(self.loop, self.momenta):
            found.append([(None, None, self.field.symbol("d"))] * (k == q))
            for j, propagator in enumerate(self.propagators):
                row, rest = self.split(-propagator.derivative(k) * self.read(q))
                (weights,) = Matrix([row]) @ inverse
                terms = [*enumerate(weights), (None, rest - self.field.dot(zip(weights, rests)))]
                found[-1] += [(j, i, c) for i, c in terms if c]
        return found

    def integrals(self, path):
        require(Path(path).exists(), f"job file: File '{path}' not found")
        found = []
        for line in Path(path).read_text().split():
            match = re.fullmatch(rf"{self.name}\[([-\d,]+)\]", line)
            require(match and match[1].count(",") == self.size - 1, f"{path}: cannot read {line}")
            found.append(tuple(map(int, match[1].split(","))))
        return found

    def text(self, integral):
        return f"{self.name}[{','.join(map(str, integral))}]"


def sector(integral):
    return sum(1 << j for j, n in enumerate(integral) if n > 0)


def r_and_s(integral):
    return sum(n for n in integral if n > 0), -sum(n for n in integral if n < 0)


def equation(identity, seed, sectors):
    row = {}
    for up, down, c in identity:
        integral = tuple(n + (j == up) - (j == down) for j, n in enumerate(seed))
        if sector(integral) in sectors:
            row[integral] = row.get(integral, 0) + c * (1 if up is None else seed[up])
    return {integral: c for integral, c in row.items() if c}


class Laporta:
    """Gauss elimination that remembers which of the numbered equations each rule rests on."""

    def __init__(self, equations, weight):
        self.rules, self.sources = {}, {}
        for number, row in equations:
            row, used = self.reduce(row)
            if row:
                head = max(row, key=weight)
                scale = -1 / row.pop(head)
                self.rules[head], self.sources[head] = {i: c * scale for i, c in row.items()}, used | {number}

    def reduce(self, row):
        total, used = {}, set()
        for integral, c in row.items():
            if integral in self.rules:
                if any(other in self.rules for other in self.rules[integral]):
                    self.rules[integral], more = self.reduce(self.rules[integral])
                    self.sources[integral] |= more
                used |= self.sources[integral]
            for other, factor in self.rules.get(integral, {integral: 1}).items():
                total[other] = total.get(other, 0) + c * factor
        return {integral: c for integral, c in total.items() if c}, used


def solve(project, tops, r, s, targets, preferred):
    """The rules for the targets: the equations are chosen modulo a prime, and those needed are solved exactly."""
    exact = project.identities()
    point = [pow(7, 100 + 13 * k, PRIME) for k in range(len(project.field.symbols))]
    numeric = [[(u, d, nmod(c.value(point), PRIME)) for u, d, c in identity] for identity in exact]

    def weight(i):
        return sector(i).bit_count(), sector(i), i not in preferred, sum(r_and_s(i)), r_and_s(i)[1], i

    def has_scale(candidate):
        corner = tuple(candidate >> j & 1 for j in range(project.size))
        rows = enumerate(equation(identity, corner, {candidate}) for identity in numeric)
        return any(below & candidate == below for below in sectors) or Laporta(rows, weight).reduce({corner: 1})[0]

    sectors = set()
    for c in range(1, max(tops) + 1):
        if c & project.cuts == project.cuts and any(c & top == c for top in tops) and has_scale(c):
            sectors.add(c)
    seeds = [()]
    for _ in range(project.size):
        seeds = [(*i, n) for i in seeds for n in range(-s + r_and_s(i)[1], r - r_and_s(i)[0] + 1)]
    seeds = sorted((seed for seed in seeds if sector(seed) in sectors), key=weight)
    recipes = list(product(seeds, range(len(exact))))
    trial = Laporta(enumerate(equation(numeric[k], seed, sectors) for seed, k in recipes), weight)
    needed = set().union(*(trial.reduce({target: 1})[1] for target in targets))
    final = Laporta(((n, equation(exact[recipes[n][1]], recipes[n][0], sectors)) for n in sorted(needed)), weight)
    seeded = [target for target in targets if target in seeds]
    zero = {target: {} for target in targets if sector(target) not in sectors}
    return zero | {target: final.reduce({target: project.field.one})[0] for target in seeded}


def reduce_sectors(project, job):
    known(job, REDUCE_KEYS, "job file")
    known(job["select_integrals"], "select_mandatory_list", "job file: 'select_integrals'")
    ((name, path),), (bounds,) = job["select_integrals"]["select_mandatory_list"], job["reduce"]
    tops, r, s = [int(top) for top in bounds["sectors"]], int(bounds["r"]), int(bounds["s"])
    require(max(map(int.bit_count, tops)) <= r and s >= 0, "job file: rmax in 'r: rmax' is too small")
    preferred = project.integrals(job["preferred_masters"]) if "preferred_masters" in job else []
    on = {key for key, value in job.items() if value == "true"}
    solving = "run_firefly" in on or {"run_triangular", "run_back_substitution"} <= on
    if name != project.name or name not in bounds["topologies"] or "run_initiate" not in on or not solving:
        return {}
    require(not Path("tmp").exists(), "this directory was used before, and Kira would resume that run")
    Path("tmp", name).mkdir(parents=True)
    print(f"Sector: {tops} rmax: {r} smax: {s}", "with FireFly" * ("run_firefly" in on))
    less = int(os.environ.get("STAND_IN_SHORTFALL", "0"))
    rules = solve(project, tops, r - less, max(s - less, 0), project.integrals(path), preferred)
    masters = sorted({master for rule in rules.values() for master in rule})
    Path("results", name).mkdir(parents=True)
    Path("results", name, "masters").write_text("".join(f"{project.text(m)}  # {sector(m)}\n" for m in masters))
    return rules


def kira2math(project, job, rules):
    ((name, path),) = known(job, "target reconstruct_mass alt_dir", "job file")["target"]
    targets = project.integrals(path)
    blocks = [
        f"{project.text(target)} -> \n"
        + ("".join(f" + {project.text(m)}*({str(c).replace(' ', '')})\n" for m, c in rules[target].items()) or " + 0\n")
        for target in targets
        if target in rules and target not in rules[target]
    ]
    if name == project.name and blocks:
        Path("results", name, f"kira_{path}.m").write_text("{\n" + ",\n".join(blocks) + "}\n")
    print(f"unreduced integrals: {sum(target not in rules for target in targets)}.")


def main(arguments):
    Path("kira.log").write_text("")
    if "--version" in arguments:
        print(f"Kira version: {os.environ.get('STAND_IN_VERSION', '3.1')} (Git: none)")
        print("with external FireFly with FLINT" if HAS_FIREFLY else "without FireFly")
        return
    files = [argument for argument in arguments if not re.fullmatch(r"--parallel=[1-9]\d*|--silent", argument)]
    require(len(files) == 1, "Unexpected number of command line arguments")
    print(*arguments)
    jobs, project, rules = load(files[0], "jobs"), Project(), {}
    for job in jobs:
        rules |= reduce_sectors(project, job["reduce_sectors"]) if "reduce_sectors" in job else {}
    for job in jobs:
        if "kira2math" in job:
            kira2math(project, job["kira2math"], rules)
    print("Total time:")


if __name__ == "__main__":
    main(sys.argv[1:])

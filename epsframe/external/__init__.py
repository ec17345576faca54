"""For plugins that drive another program: what to tell it about a family, names that it can read, and running it."""

from epsframe.algebra.rational import RationalFunction
from epsframe.external.notation import Notation, read_formula
from epsframe.external.program import Job, Program
from epsframe.family.identities import CONSTANT, identities
from epsframe.family.integrals import sector_of
from epsframe.family.model import Integral
from epsframe.family.reducer import Table
from epsframe.family.sectors import nonzero_sectors
from epsframe.formats.yaml_tree import Node, read_yaml

__all__ = [
    "CONSTANT",
    "Integral",
    "Job",
    "Node",
    "Notation",
    "Program",
    "RationalFunction",
    "Table",
    "identities",
    "nonzero_sectors",
    "read_formula",
    "read_yaml",
    "sector_of",
]

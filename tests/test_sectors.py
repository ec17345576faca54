from dataclasses import replace
from pathlib import Path

from epsframe.family.file import read_family
from epsframe.family.identities import identities
from epsframe.family.integrals import sector_name
from epsframe.family.scaling import find_scaling
from epsframe.family.sectors import nonzero_sectors
from epsframe.family.symmetries import sector_symmetries


def load(name):
    return read_family(Path(__file__).parents[1] / "families" / f"{name}.yaml")


def names(family):
    return [sector_name(sector, family.lines) for sector in nonzero_sectors(family)]


def test_a_massless_tadpole_makes_a_sector_vanish():
    assert names(load("sunrise")) == ["110", "101", "011", "111"]
    assert names(load("sunrise-0mm")) == ["011", "111"]


def test_cuts_and_top_sectors_leave_fewer_sectors():
    assert names(replace(load("sunrise"), cuts=frozenset({0}))) == ["110", "101", "111"]
    assert names(replace(load("sunrise"), top_sectors=(0b011, 0b110))) == ["110", "011"]


def test_only_lines_of_equal_mass_are_exchanged():
    counts = [len(sector_symmetries(load(name))[0b111]) for name in ("sunrise", "sunrise-2m", "sunrise-3m")]
    assert counts == [5, 1, 0]


def test_a_cut_line_is_not_exchanged_with_an_uncut_one():
    (symmetry,) = sector_symmetries(replace(load("sunrise"), cuts=frozenset({0})))[0b111]
    assert symmetry.lines == {0: 0, 1: 2, 2: 1}


def test_exchanging_loop_momenta_exchanges_the_numerators():
    swap = next(s for s in sector_symmetries(load("sunrise"))[0b111] if s.lines == {0: 1, 1: 0, 2: 2})
    assert swap.images[3:] == ({4: 1}, {3: 1})


def test_there_are_identities_for_all_pairs_of_momenta():
    assert len(identities(load("doublebox"))) == 2 * 5 + 3


def test_a_scale_is_dropped_only_where_the_masters_allow_it():
    family = load("sunrise")
    assert len(find_scaling(family).reduced().variables) == 1
    assert find_scaling(replace(family, masters=({(1, 1, 1, 0, 0): 1 + family.field.symbol("s")},))) is None
    assert find_scaling(load("kite")) is None

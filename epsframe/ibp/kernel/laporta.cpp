#include "laporta.hpp"

#include <algorithm>
#include <set>

namespace {

u64 generic_number(u64 first, u64 second) { return base.reduce(scatter(scatter(first + 1) + second)); }

template <class Vector>
void add_multiple(Vector& total, u64 factor, const Vector& other) {
    for (size_t k = 0; k < total.size(); k++) total[k] = base.multiply_add(factor, other[k], total[k]);
}

}  // namespace

Laporta::Laporta(Equations& equations, std::vector<Shifts> identities)
    : family(equations), identities(std::move(identities)), blocks(equations.sectors.size()) {}

void Laporta::eliminate(u32 sector, const std::vector<std::pair<int, int>>& shells) {
    for (u32 integral : blocks[sector].columns) column_of[integral] = none;
    blocks[sector] = {};
    write_equations(sector, shells);
    triangularise(sector);
}

// Seeds that a change of momenta sends to others are left out. The symmetry relations of every integral that occurs
// come first, and then the identities, shell by shell and by their leading integrals.
void Laporta::write_equations(u32 sector, const std::vector<std::pair<int, int>>& shells) {
    Block& block = blocks[sector];
    const std::vector<Symmetry>& symmetries = family.sectors[sector].symmetries;
    std::vector<std::pair<size_t, Row>> rows;
    auto write = [&](size_t group, Row row) {
        column_of.resize(family.integrals.size(), none);
        for (auto [integral, coefficient] : row)
            if (family.integrals[integral].sector == sector && column_of[integral] == none)
                column_of[integral] = 0, block.columns.push_back(integral);
        if (!row.empty()) rows.emplace_back(group, std::move(row));
    };
    for (size_t k = 0; k < shells.size(); k++)
        for (u32 seed : family.shell(sector, shells[k].first, shells[k].second)) {
            if (family.descent(seed, true)) continue;
            for (const Symmetry& symmetry : symmetries)
                if (shells[k].second && !symmetry.images.empty() && !family.effect(symmetry, seed))
                    write(k + 1, family.relation(symmetry, seed));
            for (const Shifts& identity : identities) write(k + 1, family.apply(identity, seed));
        }
    for (size_t k = 0; k < block.columns.size(); k++) {
        const u32 integral = block.columns[k];
        if (!family.integrals[integral].rank)
            for (const Symmetry& symmetry : symmetries) write(0, family.relation(symmetry, integral));
        else if (const Symmetry* symmetry = family.descent(integral, true))
            write(0, family.relation(*symmetry, integral));
    }
    std::sort(block.columns.begin(), block.columns.end(), [&](u32 a, u32 b) { return family.simpler(a, b); });
    for (u32 k = 0; k < block.columns.size(); k++) column_of[block.columns[k]] = k;
    std::vector<std::array<size_t, 4>> order;
    for (const auto& [group, row] : rows) {
        size_t leading = 0;
        for (auto [integral, coefficient] : row)
            if (family.integrals[integral].sector == sector) leading = std::max<size_t>(leading, column_of[integral]);
        order.push_back({group, leading, row.size(), order.size()});
    }
    std::sort(order.begin(), order.end());
    for (const auto& key : order) block.equations.push_back(std::move(rows[key[3]].second));
}

void Laporta::triangularise(u32 sector) {
    Block& block = blocks[sector];
    block.pivot_of.assign(block.columns.size(), none);
    std::vector<u64> dense(block.columns.size()), occupied(block.columns.size() / 64 + 1);
    Numbers rest, steps;
    for (u32 equation = 0; equation < block.equations.size(); equation++) {
        u32 top = 0;
        for (auto [integral, coefficient] : block.equations[equation])
            if (family.integrals[integral].sector == sector) {
                const u32 c = column_of[integral];
                dense[c] = family.tape.value(coefficient), occupied[c / 64] |= u64(1) << c % 64, top = std::max(top, c);
            }
        rest.clear(), steps.clear();
        for (u32 word = top / 64 + 1; word--;)
            while (occupied[word]) {
                const u32 c = 64 * word + 63 - __builtin_clzll(occupied[word]);
                const u64 value = std::exchange(dense[c], 0);
                occupied[word] ^= u64(1) << c % 64;
                if (!value) continue;
                if (block.pivot_of[c] == none) {
                    rest.emplace_back(c, value);
                    continue;
                }
                steps.emplace_back(block.pivot_of[c], value);
                for (auto [other, entry] : block.pivots[block.pivot_of[c]].rest) {
                    dense[other] = base.multiply_add(base.prime - value, entry, dense[other]);
                    occupied[other / 64] |= u64(1) << other % 64;
                }
            }
        if (rest.empty()) {
            block.redundant.push_back(equation);
            continue;
        }
        Pivot pivot{equation, rest[0].first, base.inverse(rest[0].second), {rest.begin() + 1, rest.end()}, steps};
        for (auto& term : pivot.rest) term.second = base.multiply(term.second, pivot.scale);
        block.pivot_of[pivot.column] = u32(block.pivots.size());
        block.pivots.push_back(std::move(pivot));
    }
}

const Row* Laporta::definition(u32 integral) {
    if (auto known = definitions.find(integral); known != definitions.end()) return &known->second;
    const Symmetry* symmetry = family.descent(integral, false);
    return symmetry ? &(definitions[integral] = family.relation(*symmetry, integral)) : nullptr;
}

bool Laporta::is_free(u32 integral) {
    if (column(integral) == none) return !family.descent(integral, false);
    return blocks[family.integrals[integral].sector].pivot_of[column(integral)] == none;
}

void Laporta::assign(u32 integral, const Solution& value) {
    solutions.resize(family.integrals.size()), solved.resize(family.integrals.size());
    solutions[integral] = value, solved[integral] = true;
}

Laporta::Solution Laporta::solution(u32 integral) {
    if (integral < solved.size() && solved[integral]) return solutions[integral];
    Solution value{};
    if (const Row* row = column(integral) == none ? definition(integral) : nullptr) {
        for (auto [term, coefficient] : *row)
            if (term != integral) add_multiple(value, family.tape.value(coefficient), solution(term));
    } else {
        value[0] = generic_number(integral, 0);
    }
    assign(integral, value);
    return value;
}

Laporta::Solution Laporta::solution(const Row& row, u32 skipped_sector) {
    Solution total{};
    for (auto [integral, coefficient] : row)
        if (family.integrals[integral].sector != skipped_sector)
            add_multiple(total, family.tape.value(coefficient), solution(integral));
    return total;
}

void Laporta::solve(u32 sector) {
    const Block& block = blocks[sector];
    std::vector<Solution> lower(block.pivots.size());
    for (size_t k = 0; k < block.pivots.size(); k++) {
        Solution total = solution(block.equations[block.pivots[k].equation], sector);
        for (auto [earlier, factor] : block.pivots[k].steps) add_multiple(total, base.prime - factor, lower[earlier]);
        add_multiple(lower[k], block.pivots[k].scale, total);
    }
    for (u32 c = 0; c < block.columns.size(); c++) {
        if (block.pivot_of[c] == none) continue;
        Solution total = lower[block.pivot_of[c]];
        for (auto [other, entry] : block.pivots[block.pivot_of[c]].rest)
            add_multiple(total, entry, solution(block.columns[other]));
        for (u64& value : total) value = base.negative(value);
        assign(block.columns[c], total);
    }
}

void Laporta::settle(const std::vector<u32>& masters) {
    solved.assign(family.integrals.size(), false);
    for (u32 master : masters) {
        Solution value{};
        for (size_t k = 1; k < value.size(); k++) value[k] = generic_number(master, k);
        assign(master, value);
    }
    for (u32 sector = 0; sector < blocks.size(); sector++) solve(sector);
}

std::vector<Row> Laporta::hidden_relations() {
    std::vector<Row> relations;
    for (u32 sector = 0; sector < blocks.size(); sector++) {
        std::vector<std::pair<size_t, Solution>> echelon;
        for (u32 equation : blocks[sector].redundant) {
            Solution residue = solution(blocks[sector].equations[equation], none);
            if (residue[0]) continue;
            for (const auto& [k, row] : echelon) add_multiple(residue, base.negative(residue[k]), row);
            const size_t k = std::find_if(residue.begin(), residue.end(), [](u64 v) { return v; }) - residue.begin();
            if (k == residue.size()) continue;
            add_multiple(echelon.emplace_back(k, Solution{}).second, base.inverse(residue[k]), residue);
            relations.push_back(blocks[sector].equations[equation]);
        }
    }
    return relations;
}

bool Laporta::is_reducible(const Row& row) { return !solution(row, none)[0]; }

// Solves the transposed system from the top down. An equation is needed if its multiplier is not zero.
Laporta::Selection Laporta::select(const std::vector<Row>& rows, bool generic) {
    Selection selection;
    std::vector<u64> weight;
    std::vector<char> touched(blocks.size());
    auto harder = [&](u32 a, u32 b) { return family.simpler(b, a); };
    std::set<u32, decltype(harder)> outside(harder);  // Those that are no column.
    auto add = [&](const Row& row, u64 factor, u32 skipped_sector) {
        weight.resize(family.integrals.size());
        for (auto [integral, coefficient] : row) {
            if (family.integrals[integral].sector == skipped_sector) continue;
            if (!weight[integral] && column(integral) == none) outside.insert(integral);
            touched[family.integrals[integral].sector] = true;
            weight[integral] = base.multiply_add(factor, family.tape.value(coefficient), weight[integral]);
        }
    };
    for (size_t k = 0; k < rows.size(); k++) add(rows[k], generic ? generic_number(k, 0) : 1, none);
    for (u32 sector = u32(blocks.size()); sector--;) {
        if (!touched[sector]) continue;
        for (; !outside.empty() && family.integrals[*outside.begin()].sector == sector;
             outside.erase(outside.begin())) {
            const u32 integral = *outside.begin();
            if (!weight[integral]) continue;
            if (const Row* row = definition(integral)) {
                selection.equations.emplace_back(sector, *row);
                add(*row, weight[integral], none);
            } else {
                selection.remainder.emplace_back(integral, weight[integral]);
            }
        }
        const Block& block = blocks[sector];
        std::vector<u64> multiplier(block.pivots.size());
        for (u32 c = u32(block.columns.size()); c--;) {
            const u64 value = weight[block.columns[c]];
            if (!value) continue;
            if (block.pivot_of[c] == none) {
                selection.remainder.emplace_back(block.columns[c], value);
                continue;
            }
            multiplier[block.pivot_of[c]] = value;
            for (auto [other, entry] : block.pivots[block.pivot_of[c]].rest)
                weight[block.columns[other]] =
                    base.multiply_add(base.prime - value, entry, weight[block.columns[other]]);
        }
        for (size_t k = block.pivots.size(); k--;) {
            if (!multiplier[k]) continue;
            const Pivot& pivot = block.pivots[k];
            const u64 factor = base.prime - base.multiply(multiplier[k], pivot.scale);
            for (auto [earlier, step] : pivot.steps)
                multiplier[earlier] = base.multiply_add(factor, step, multiplier[earlier]);
            selection.equations.emplace_back(sector, block.equations[pivot.equation]);
            add(block.equations[pivot.equation], factor, sector);
        }
    }
    std::sort(selection.remainder.begin(), selection.remainder.end(),
              [&](const auto& a, const auto& b) { return family.simpler(a.first, b.first); });
    return selection;
}

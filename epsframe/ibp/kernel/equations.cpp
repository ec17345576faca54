#include "equations.hpp"

#include <algorithm>
#include <cstring>
#include <functional>
#include <stdexcept>
#include <tuple>

Equations::Equations(Tape& tape, size_t size, std::vector<Sector> list)
    : tape(tape), size(size), sectors(std::move(list)) {
    if (size > most_indices) throw std::invalid_argument("too many indices");
    for (u32 k = 0; k < sectors.size(); k++) positions[sectors[k].lines] = k;
}

u32 Equations::number(const Indices& indices) {
    u32 lines = 0;
    int dots = 0, rank = 0;
    for (size_t j = 0; j < size; j++) {
        if (indices[j] > 0)
            lines |= u32(1) << j, dots += indices[j] - 1;
        else
            rank -= indices[j];
    }
    auto sector = positions.find(lines);
    if (sector == positions.end()) return none;
    u64 words[most_indices / 8], hash = 0;
    std::memcpy(words, indices.data(), sizeof words);
    for (size_t k = 0; 8 * k < size; k++) hash = scatter(hash + words[k]);
    u32 found =
        numbers.find_or_add(hash, u32(integrals.size()), [&](u32 k) { return integrals[k].indices == indices; });
    if (found == integrals.size()) integrals.push_back({indices, sector->second, dots, rank});
    return found;
}

bool Equations::simpler(u32 first, u32 second) const {
    const Integral &a = integrals[first], &b = integrals[second];
    auto key = [](const Integral& i) { return std::make_tuple(i.sector, i.dots + i.rank, i.rank); };
    if (key(a) != key(b)) return key(a) < key(b);
    for (size_t j = 0; j < size; j++)
        if (a.indices[j] > 0 && a.indices[j] != b.indices[j]) return a.indices[j] > b.indices[j];
    return a.indices < b.indices;
}

std::vector<u32> Equations::shell(u32 sector, int dots, int rank) {
    const u32 lines = sectors[sector].lines;
    Indices indices{};
    for (size_t j = 0; j < size; j++) indices[j] = lines >> j & 1;
    std::vector<u32> found;
    std::function<void(size_t, int, int)> spread = [&](size_t from, int dots, int rank) {
        if (!dots && !rank) return found.push_back(number(indices));
        const int step = dots ? 1 : -1;
        for (size_t j = from; j < size; j++) {
            if ((lines >> j & 1) != (dots > 0)) continue;
            indices[j] += step;
            spread(dots == 1 ? 0 : j, dots - (dots > 0), rank - !dots);
            indices[j] -= step;
        }
    };
    spread(0, dots, rank);
    return found;
}

Row Equations::apply(const Shifts& shifts, u32 integral) {
    const Indices seed = integrals[integral].indices;
    Row row;
    Products terms;
    for (const auto& [shift, linear] : shifts) {
        terms.clear();
        for (auto [j, c] : linear)
            if (j < 0 || seed[j]) terms.emplace_back(c, j < 0 ? Tape::one : tape.integer(seed[j]));
        if (terms.empty()) continue;
        Indices shifted = seed;
        for (size_t j = 0; j < size; j++) shifted[j] += shift[j];
        const Node coefficient = tape.sum(terms);
        if (coefficient == Tape::zero) continue;
        if (u32 found = number(shifted); found != none) row.emplace_back(found, coefficient);
    }
    return row;
}

Indices Equations::permuted_lines(const Symmetry& symmetry, u32 integral) const {
    Indices image{};
    for (auto [line, target] : symmetry.lines) image[target] = integrals[integral].indices[line];
    return image;
}

Row Equations::collected(Row row) {
    std::sort(row.begin(), row.end());
    Row merged;
    Products terms;
    for (size_t k = 0; k < row.size() && row[k].first != none; k++) {
        terms.emplace_back(row[k].second, Tape::one);
        if (k + 1 < row.size() && row[k + 1].first == row[k].first) continue;
        if (Node total = terms.size() > 1 ? tape.sum(terms) : row[k].second) merged.emplace_back(row[k].first, total);
        terms.clear();
    }
    return merged;
}

Row Equations::relation(const Symmetry& symmetry, u32 integral) {
    const Indices indices = integrals[integral].indices;
    int flips = 0;
    for (int line : symmetry.flipped) flips += indices[line];
    Row image{{number(permuted_lines(symmetry, integral)), tape.integer(flips % 2 ? -1 : 1)}};
    for (size_t j = 0; j < size; j++)
        for (int power = indices[j]; power < 0; power++) {
            Row product;
            for (auto [term, coefficient] : image)
                for (auto [k, c] : symmetry.images[j]) {
                    Indices lowered = integrals[term].indices;
                    if (k >= 0) lowered[k]--;
                    product.emplace_back(number(lowered), tape.multiply(coefficient, c));
                }
            image = collected(std::move(product));
        }
    image.emplace_back(integral, tape.integer(-1));
    return collected(std::move(image));
}

int Equations::effect(const Symmetry& symmetry, u32 integral) const {
    const Indices image = permuted_lines(symmetry, integral), &indices = integrals[integral].indices;
    for (auto [line, target] : symmetry.lines)
        if (indices[target] <= 0) return -1;
    for (size_t j = 0; j < size; j++)
        if (indices[j] > 0 && image[j] != indices[j]) return indices[j] - image[j];
    return 0;
}

const Symmetry* Equations::descent(u32 integral, bool exact) const {
    const Symmetry* best = nullptr;
    for (const Symmetry& symmetry : sectors[integrals[integral].sector].symmetries) {
        if (symmetry.images.empty() && (exact || integrals[integral].rank)) continue;
        if (effect(symmetry, integral) >= 0) continue;
        if (!best || permuted_lines(symmetry, integral) > permuted_lines(*best, integral)) best = &symmetry;
    }
    return best;
}

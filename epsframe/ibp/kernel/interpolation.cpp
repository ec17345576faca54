#include "interpolation.hpp"

#include <algorithm>
#include <numeric>

namespace {

// For up to 4096 terms.
u64 dot(const SampleField field, const u64* a, const u64* b, size_t count) {
    u128 total = 0;
    for (size_t k = 0; k < count; k++) total += u128(a[k]) * b[k];
    return field.reduce(total);
}

// p = a p + b q
void combine(const SampleField field, u64 a, Polynomial& p, u64 b, const Polynomial& q) {
    const size_t shared = q.size(), size = std::max(p.size(), shared);
    p.resize(size);
    for (size_t k = 0; k < size; k++) p[k] = field.reduce(u128(a) * p[k] + (k < shared ? u128(b) * q[k] : 0));
    while (!p.empty() && !p.back()) p.pop_back();
}

void multiply_by_root(const SampleField field, Polynomial& p, u64 root) {
    if (p.empty()) return;
    const u64 factor = field.negative(root);
    u64 previous = 0;
    for (u64& coefficient : p) previous = std::exchange(coefficient, field.multiply_add(factor, coefficient, previous));
    p.push_back(previous);
}

}  // namespace

// Keeps the two shortest pairs that fit the points so far (the algorithm of Welch and Berlekamp).
Fraction fit_fraction(const SampleField field, const u64* points, const u64* values, size_t count) {
    Fraction pair[] = {{{1}, {}}, {{}, {1}}};
    for (Fraction& fraction : pair)
        fraction.numerator.reserve(count / 2 + 2), fraction.denominator.reserve(count / 2 + 2);
    Polynomial powers(count / 2 + 2, 1);
    for (size_t k = 0; k < count; k++) {
        powers[1] = points[k];
        for (size_t n = 2; n <= (k + 1) / 2; n++) powers[n] = field.multiply(powers[n / 2], powers[n - n / 2]);
        auto value = [&](const Polynomial& p) { return dot(field, p.data(), powers.data(), p.size()); };
        u64 miss[2];
        for (int i : {0, 1}) {
            miss[i] = field.subtract(value(pair[i].numerator), field.multiply(values[k], value(pair[i].denominator)));
            if (!miss[i]) return pair[i];
        }
        const size_t low = k % 2, high = 1 - low;
        for (auto part : {&Fraction::numerator, &Fraction::denominator}) {
            combine(field, miss[low], pair[high].*part, field.negative(miss[high]), pair[low].*part);
            multiply_by_root(field, pair[low].*part, points[k]);
        }
    }
    return {};
}

Grid::Grid(u64 prime, std::vector<std::vector<u64>> coordinates) : field(prime), nodes(std::move(coordinates)) {
    for (const std::vector<u64>& x : nodes) {
        auto &weights = differences.emplace_back(), &coefficients = expansions.emplace_back(x.size());
        Polynomial products, newton{1};
        for (size_t n = 0; n < x.size(); n++) {
            products.push_back(1);
            for (size_t k = 0; k < n; k++) {
                products[k] = field.multiply(products[k], field.subtract(x[k], x[n]));
                products[n] = field.multiply(products[n], field.subtract(x[n], x[k]));
            }
            field.invert(weights.emplace_back(products));
            for (size_t k = 0; k <= n; k++) coefficients[k].push_back(newton[k]);
            multiply_by_root(field, newton, x[n]);
        }
    }
}

// Divided differences along every axis give Newton's form, which is then expanded along every axis.
void Grid::interpolate(const std::int64_t* powers, size_t size, u64* values, size_t rows) const {
    const size_t width = variables();
    std::vector<std::vector<u32>> fibres(width, std::vector<u32>(size));
    for (size_t v = 0; v < width; v++) {
        std::iota(fibres[v].begin(), fibres[v].end(), 0);
        for (size_t step = 0; step < width; step++) {  // A radix sort, with v as the last digit.
            const size_t digit = (v + step) % width;
            std::vector<u32> start(length(digit) + 1), sorted(size);
            for (size_t k = 0; k < size; k++) start[powers[k * width + digit] + 1]++;
            std::partial_sum(start.begin(), start.end(), start.begin());
            for (u32 k : fibres[v]) sorted[start[powers[k * width + digit]]++] = k;
            fibres[v].swap(sorted);
        }
    }
    Polynomial line;
    for (u64* row = values; row < values + rows * size; row += size)
        for (bool expand : {false, true})
            for (size_t v = 0; v < width; v++)
                for (size_t first = 0; first < size; first += line.size()) {
                    const u32* fibre = &fibres[v][first];
                    line.assign(1, row[fibre[0]]);
                    while (first + line.size() < size && powers[fibre[line.size()] * width + v])
                        line.push_back(row[fibre[line.size()]]);
                    for (size_t n = 0; n < line.size(); n++)
                        row[fibre[n]] = expand ? dot(field, expansions[v][n].data(), &line[n], line.size() - n)
                                               : dot(field, differences[v][n].data(), line.data(), n + 1);
                }
}

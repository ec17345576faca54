#include "basis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <tuple>

namespace {

using Square = std::vector<std::vector<Samples>>;
using Basis = std::vector<size_t>;

// A pole in eps that moves with the kinematics is spurious, and hard on all later work.
constexpr double mixed_pole_penalty = 100;

class Search {
public:
    Search(const SampleField& field, const Lines& lines) : field(field), lines(lines) {}

    // Swaps one master at a time while that helps.
    Basis descend(const Choice& sector, size_t first) const {
        Basis best(sector.size);
        std::iota(best.begin(), best.end(), 0);
        if (sector.fixed == sector.size) return best;
        double least = cost(sector, first, best, HUGE_VAL);
        for (size_t place = 0, idle = 0; idle < sector.size; place = (place + 1) % sector.size, idle++)
            for (size_t k = 0; place >= sector.fixed && k < sector.candidates.size(); k++) {
                if (std::count(best.begin(), best.end(), k)) continue;
                Basis trial = best;
                trial[place] = k;
                if (double found = cost(sector, first, trial, least); found < least) best = trial, least = found, idle = 0;
            }
        return best;
    }

    // The inverse of the basis' own block, if it has one.
    std::optional<Square> inverse(const Choice& sector, size_t first, const Basis& basis) const {
        const size_t n = basis.size();
        Square rows;
        for (size_t i = 0; i < n; i++) {
            const auto& integral = sector.candidates[basis[i]].integral;
            rows.emplace_back(integral.begin() + first, integral.begin() + first + n).resize(2 * n);
            rows[i][n + i].assign(lines.points.size(), 1);
        }
        for (size_t i = 0; i < n; i++) {
            auto pivot = std::find_if(rows.begin() + i, rows.end(), [&](const auto& row) { return !row[i].empty(); });
            if (pivot == rows.end()) return {};
            rows[i].swap(*pivot);
            Samples scale = rows[i][i];
            field.invert(scale);
            for (Samples& entry : rows[i]) add_product(entry, std::exchange(entry, {}), scale, false);
            for (size_t other = 0; other < n; other++) {
                const Samples factor = other == i ? Samples{} : rows[other][i];
                for (size_t j = 0; j < 2 * n; j++) add_product(rows[other][j], factor, rows[i][j], true);
            }
        }
        for (auto& row : rows) row.erase(row.begin(), row.begin() + n);
        return rows;
    }

    // The part of a row in the sector's columns, in terms of the new basis.
    std::vector<Samples> own_part(const std::vector<Samples>& row, size_t first, const Square& inverse) const {
        std::vector<Samples> own(inverse.size());
        for (size_t i = 0; i < own.size(); i++)
            for (size_t j = 0; j < own.size(); j++) add_product(own[j], row[first + i], inverse[i][j], false);
        return own;
    }

    // What that leaves of an entry in a lower column.
    Samples lower_part(Samples entry, size_t column, const std::vector<Samples>& own, const Choice& sector,
                       const Basis& basis) const {
        for (size_t i = 0; i < own.size(); i++)
            add_product(entry, own[i], sector.candidates[basis[i]].integral[column], true);
        return entry;
    }

private:
    const SampleField& field;
    const Lines& lines;

    void add_product(Samples& total, const Samples& a, const Samples& b, bool negated) const {
        if (a.empty() || b.empty()) return;
        total.resize(a.size());
        for (size_t k = 0; k < a.size(); k++)
            total[k] = field.multiply_add(negated ? field.prime - a[k] : a[k], b[k], total[k]);
        if (!total[0]) total.clear();
    }

    bool is_small_rational(u64 value) const {
        for (u64 a = field.prime, b = value; b; std::tie(a, b) = std::make_pair(b, a % b))
            if (a / b >> 24) return true;
        return !value;
    }

    // An estimate from the degrees. Where there are too few points to tell them, it is generous.
    double terms(const Samples& entry) const {
        if (entry.empty()) return 0;
        const size_t split = lines.kinematic_points, rest = entry.size() - split;
        const Fraction across = fit_fraction(field, lines.points.data(), entry.data(), split);
        const Fraction along = fit_fraction(field, &lines.points[split], &entry[split], rest);
        double total = 0;
        for (auto part : {&Fraction::numerator, &Fraction::denominator}) {
            const size_t length = across.denominator.empty() ? split : (across.*part).size();
            double count = double(along.denominator.empty() ? rest : (along.*part).size());
            for (size_t v = 0; v < lines.variables; v++) count *= double(length + v) / double(v + 1);
            total += count;
        }
        const Polynomial& poles = along.denominator;
        const bool mixed = poles.size() > 1 && !is_small_rational(field.multiply(poles.end()[-2], field.inverse(poles.back())));
        return mixed || poles.empty() ? total * mixed_pole_penalty : total;
    }

    // The number of terms in the sector's rows. Counting stops at `enough`.
    double cost(const Choice& sector, size_t first, const Basis& basis, double enough) const {
        const std::optional<Square> change = inverse(sector, first, basis);
        if (!change) return HUGE_VAL;
        double total = 0;
        Square own;
        for (size_t k : basis)
            for (const Samples& entry : own.emplace_back(own_part(sector.candidates[k].derivative, first, *change)))
                if ((total += terms(entry)) >= enough) return total;
        for (size_t column = 0; column < first; column++)
            for (size_t i = 0; i < basis.size() && total < enough; i++)
                total += terms(lower_part(sector.candidates[basis[i]].derivative[column], column, own[i], sector, basis));
        return total;
    }
};

}  // namespace

std::vector<Basis> choose_basis(const SampleField& field, const Lines& lines, std::vector<Choice> sectors) {
    const Search search(field, lines);
    std::vector<Basis> chosen;
    size_t first = 0;
    for (auto sector = sectors.begin(); sector != sectors.end(); first += sector++->size) {
        const Basis& basis = chosen.emplace_back(search.descend(*sector, first));
        const Square change = search.inverse(*sector, first, basis).value();
        for (auto higher = sector + 1; higher != sectors.end(); ++higher)
            for (Candidate& candidate : higher->candidates)
                for (std::vector<Samples>* row : {&candidate.integral, &candidate.derivative}) {
                    const std::vector<Samples> own = search.own_part(*row, first, change);
                    std::copy(own.begin(), own.end(), row->begin() + first);
                    for (size_t column = 0; column < first; column++)
                        (*row)[column] = search.lower_part(std::move((*row)[column]), column, own, *sector, basis);
                }
        sector->candidates.clear();
    }
    return chosen;
}

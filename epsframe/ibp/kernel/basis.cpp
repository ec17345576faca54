#include "basis.hpp"

#include <algorithm>
#include <cmath>
#include <future>
#include <mutex>
#include <numeric>
#include <optional>
#include <tuple>
#include <unordered_map>

namespace {

using Vector = std::vector<Samples>;
using Positions = std::vector<size_t>;

constexpr int sweeps = 2;
constexpr size_t most_rows_above = 64;
// A trial is dropped early if it makes the sector's own rows this many times longer.
constexpr double own_growth = 3;
// A pole in eps that moves with the kinematics is spurious, and hard on all later work.
constexpr double mixed_pole_penalty = 100;

// total += a b, or -= if negated.
void add_product(const SampleField field, Samples& total, const Samples& a, const Samples& b, bool negated) {
    if (a.empty() || b.empty()) return;
    total.resize(a.size());
    for (size_t k = 0; k < a.size(); k++)
        total[k] = field.multiply_add(negated ? field.prime - a[k] : a[k], b[k], total[k]);
    if (!total[0]) total.clear();
}

bool is_zero(const Samples& entry) { return entry.empty(); }

// New masters for the sector whose columns start at `first`.
class Change {
public:
    // Nothing if these candidates are no basis.
    static std::optional<Change> to(const SampleField& field, const Choice& sector, size_t first,
                                    const Positions& basis) {
        Change change(field, first);
        const size_t n = basis.size();
        std::vector<Vector>& rows = change.inverse;
        for (size_t k : basis) {
            const Vector& integral = sector.candidates[k].integral;
            change.lower.emplace_back(integral.begin(), integral.begin() + first);
            rows.emplace_back(integral.begin() + first, integral.begin() + first + n).resize(2 * n);
        }
        for (size_t i = 0; i < n; i++) {
            const auto entry = std::find_if_not(rows[i].begin(), rows[i].end(), is_zero);
            if (entry == rows[i].end()) return {};
            rows[i][n + i].assign(entry->size(), 1);
        }
        for (size_t i = 0; i < n; i++) {
            auto pivot =
                std::find_if(rows.begin() + i, rows.end(), [&](const Vector& row) { return !is_zero(row[i]); });
            if (pivot == rows.end()) return {};
            rows[i].swap(*pivot);
            Samples scale = rows[i][i];
            field.invert(scale);
            for (Samples& entry : rows[i]) add_product(field, entry, std::exchange(entry, {}), scale, false);
            for (size_t other = 0; other < n; other++) {
                const Samples factor = other == i ? Samples{} : rows[other][i];
                for (size_t j = 0; j < 2 * n; j++) add_product(field, rows[other][j], factor, rows[i][j], true);
            }
        }
        for (Vector& row : rows) row.erase(row.begin(), row.begin() + n);
        return change;
    }

    // A row's new entries in the sector's columns.
    Vector own_part(const Vector& row) const {
        Vector own(inverse.size());
        for (size_t i = 0; i < own.size(); i++)
            for (size_t j = 0; j < own.size(); j++) add_product(field, own[j], row[first + i], inverse[i][j], false);
        return own;
    }

    // Its new entry in a lower column.
    Samples lower_part(Samples entry, size_t column, const Vector& own) const {
        for (size_t i = 0; i < own.size(); i++) add_product(field, entry, own[i], lower[i][column], true);
        return entry;
    }

    void apply(Vector& row) const {
        const Vector own = own_part(row);
        std::copy(own.begin(), own.end(), row.begin() + first);
        for (size_t column = 0; column < first; column++) row[column] = lower_part(std::move(row[column]), column, own);
    }

private:
    const SampleField& field;
    size_t first;
    std::vector<Vector> inverse, lower;

    Change(const SampleField& field, size_t first) : field(field), first(first) {}
};

// Estimates a function's number of terms from its degrees on the two lines.
class Sizes {
public:
    Sizes(const SampleField& field, const Lines& lines) : field(field), lines(lines) {}

    double operator()(const Samples& entry) {
        if (is_zero(entry)) return 0;
        std::unique_lock lock(mutex);
        if (auto known = by_first_value.find(entry[0]); known != by_first_value.end()) return known->second;
        lock.unlock();
        const double size = estimate(entry);
        lock.lock();
        return by_first_value[entry[0]] = size;
    }

private:
    const SampleField& field;
    const Lines& lines;
    std::unordered_map<u64, double> by_first_value;
    std::mutex mutex;

    // Whether the sum of the roots is a simple fraction, as it is if they do not depend on the kinematics.
    bool has_fixed_roots(const Polynomial& p) const {
        if (p.size() < 2) return true;
        u64 a = field.prime, b = field.multiply(p.end()[-2], field.inverse(p.back()));
        if (!b) return true;
        for (; b; std::tie(a, b) = std::make_pair(b, a % b))
            if (a / b >> 24) return true;
        return false;
    }

    // Where there are too few points to tell the degrees, it is generous.
    double estimate(const Samples& entry) const {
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
        return along.denominator.empty() || !has_fixed_roots(along.denominator) ? total * mixed_pole_penalty : total;
    }
};

// Swaps one master of a sector at a time, while that shortens its own rows and those above it.
class Descent {
public:
    Descent(const SampleField& field, Sizes& sizes, const Choice& sector, size_t first,
            std::vector<const Vector*> above)
        : field(field), sizes(sizes), sector(sector), first(first), above(std::move(above)) {
        for (size_t column = 0; column < first; column++)
            if (std::any_of(sector.candidates.begin(), sector.candidates.end(),
                            [&](const Candidate& candidate) { return !is_zero(candidate.integral[column]); }))
                shifted_columns.push_back(column);
    }

    Positions from(Positions best, size_t threads) {
        if (sector.fixed == sector.size) return best;
        Cost least = cost(best, {HUGE_VAL, HUGE_VAL}).value();
        for (size_t place = 0, idle = 0; idle < sector.size; place = (place + 1) % sector.size, idle++)
            if (place >= sector.fixed && improve(best, place, least, threads)) idle = 0;
        return best;
    }

private:
    struct Cost {
        double own, total;
    };
    const SampleField& field;
    Sizes& sizes;
    const Choice& sector;
    const size_t first;
    const std::vector<const Vector*> above;
    Positions shifted_columns;

    // Puts the best candidate in one place, the first among equals. The threads share their bound, which saves work
    // but does not change the outcome.
    bool improve(Positions& best, size_t place, Cost& least, size_t threads) {
        const Positions start = best;
        const double own_limit = own_growth * (least.own + 1);
        std::mutex mutex;
        size_t next = 0;
        auto work = [&] {
            std::unique_lock lock(mutex);
            while (next < sector.candidates.size()) {
                Positions trial = start;
                trial[place] = next++;
                if (std::count(start.begin(), start.end(), trial[place])) continue;
                const Cost limit{std::min(own_limit, least.total), least.total};
                lock.unlock();
                const std::optional<Cost> found = cost(trial, limit);
                lock.lock();
                if (found &&
                    (found->total < least.total || (found->total == least.total && best != start && trial < best)))
                    best = trial, least = *found;
            }
        };
        std::vector<std::future<void>> helpers;
        for (size_t k = 1; k < std::min(threads, sector.candidates.size() / 4); k++)
            helpers.push_back(std::async(std::launch::async, work));
        work();
        for (std::future<void>& helper : helpers) helper.get();
        return best != start;
    }

    // Nothing as soon as it exceeds the limit.
    std::optional<Cost> cost(const Positions& basis, Cost limit) {
        const std::optional<Change> change = Change::to(field, sector, first, basis);
        if (!change) return {};
        double own = 0;
        std::vector<Vector> block;
        for (size_t k : basis)
            for (const Samples& entry : block.emplace_back(change->own_part(sector.candidates[k].derivative)))
                if ((own += sizes(entry)) > limit.own) return {};
        for (size_t column = 0; column < first; column++)
            for (size_t i = 0; i < basis.size(); i++) {
                const Samples& entry = sector.candidates[basis[i]].derivative[column];
                if ((own += sizes(change->lower_part(entry, column, block[i]))) > limit.own) return {};
            }
        double total = own;
        for (const Vector* row : above) {
            const Vector part = change->own_part(*row);
            for (const Samples& entry : part) total += sizes(entry);
            for (size_t column : shifted_columns) total += sizes(change->lower_part((*row)[column], column, part));
            if (total > limit.total) return {};
        }
        return Cost{own, total};
    }
};

}  // namespace

// All candidates are kept in terms of the masters chosen so far.
std::vector<Positions> choose_basis(const SampleField& field, const Lines& lines, std::vector<Choice> sectors,
                                    size_t threads, const Report& report) {
    Sizes sizes(field, lines);
    std::vector<Positions> chosen;
    for (const Choice& sector : sectors) {
        Positions& basis = chosen.emplace_back(sector.size);
        std::iota(basis.begin(), basis.end(), 0);
    }
    for (int sweep = 0; sweep < sweeps; sweep++)
        for (size_t s = 0, first = 0; s < sectors.size(); first += sectors[s++].size) {
            std::vector<const Vector*> above;
            for (size_t higher = s + 1; higher < sectors.size(); higher++)
                for (size_t k : chosen[higher]) {
                    const Vector& row = sectors[higher].candidates[k].derivative;
                    const bool coupled = !std::all_of(&row[first], &row[first] + sectors[s].size, is_zero);
                    if (coupled && above.size() < most_rows_above) above.push_back(&row);
                }
            const Positions basis = Descent(field, sizes, sectors[s], first, above).from(chosen[s], threads);
            report(1.0 / double(sweeps * sectors.size()));
            if (basis == std::exchange(chosen[s], basis)) continue;
            const Change change = Change::to(field, sectors[s], first, basis).value();
            for (size_t higher = s; higher < sectors.size(); higher++)
                for (Candidate& candidate : sectors[higher].candidates)
                    change.apply(candidate.integral), change.apply(candidate.derivative);
        }
    return chosen;
}

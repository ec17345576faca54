#include "markowitz.hpp"

#include <algorithm>
#include <queue>
#include <stdexcept>

namespace {

// Eliminates columns until only the kept ones are left in the targets. Pivots are chosen by Markowitz's rule. As far
// as possible a pivot's row and column are of one sector, so that no sector's block depends on another's equations.
class Elimination {
public:
    static constexpr u32 kept = none;  // In place of a sector: a target, or a column of the basis.

    explicit Elimination(Tape& tape) : tape(tape) {}
    u32 add_row(u32 sector) { return rows.push_back({sector}), u32(rows.size() - 1); }
    u32 add_column(u32 sector) { return columns.push_back({sector}), u32(columns.size() - 1); }

    void add(u32 row, u32 column, Node a, Node b) {
        const u32 k = cells.find_or_add(scatter(u64(row) << 32 | column), u32(entries.size()),
                                        [&](u32 e) { return entries[e].row == row && entries[e].column == column; });
        if (k == entries.size()) {
            entries.push_back({row, column});
            rows[row].entries.push_back(k), columns[column].entries.push_back(k);
        }
        Entry& entry = entries[k];
        if (!entry.value) rows[row].count++, columns[column].count++;
        entry.value = base.multiply_add(tape.value(a), tape.value(b), entry.value);
        if (!entry.value) return clear(entry);
        terms.push_back({a, b, std::exchange(entry.last, u32(terms.size()))});
    }

    void run() {
        for (bool within_sectors : {true, false}) {
            for (u32 column = 0; column < columns.size(); column++) columns[column].queued = never, offer(column, 0);
            while (!queue.empty()) {
                const auto [promised, column] = queue.top();
                queue.pop();
                if (promised != columns[column].queued) continue;
                columns[column].queued = never;
                const u32 entry = best_pivot(column, within_sectors);
                if (entry == none) continue;
                columns[column].shortest = rows[entries[entry].row].count;
                if (cost(column) > promised)
                    offer(column, cost(column));
                else
                    pivot(entry);
            }
        }
    }

    // Takes a row out, and returns its columns with their entries.
    Row take_row(u32 row) { return take(rows[row], &Entry::column); }

private:
    static constexpr u64 never = ~u64(0);
    struct Line {
        u32 sector, count = 0, shortest = 1;
        u64 queued = never;
        std::vector<u32> entries = {};
    };
    // An entry is a sum that stays open until it is used, so that it is recorded as one step.
    struct Entry {
        u32 row, column, last = none;
        u64 value = 0;
    };
    struct Term {
        Node a, b;
        u32 previous;
    };
    Tape& tape;
    std::vector<Line> rows, columns;
    std::vector<Entry> entries;
    std::vector<Term> terms;
    Lookup cells;
    std::priority_queue<std::pair<u64, u32>, std::vector<std::pair<u64, u32>>, std::greater<>> queue;

    u64 cost(u32 column) const { return u64(columns[column].shortest - 1) * (columns[column].count - 1); }

    void offer(u32 column, u64 price) {
        Line& line = columns[column];
        if (line.sector != kept && line.count && price < line.queued) queue.emplace(line.queued = price, column);
    }

    void clear(Entry& entry) {
        entry.value = 0, entry.last = none;
        rows[entry.row].count--, columns[entry.column].count--;
    }

    Node close(Entry& entry) {
        Products products;
        for (u32 k = entry.last; k != none; k = terms[k].previous) products.emplace_back(terms[k].a, terms[k].b);
        clear(entry);
        return tape.sum(products);
    }

    Row take(Line& line, u32 Entry::* across) {
        Row taken;
        for (u32 k : std::exchange(line.entries, {}))
            if (entries[k].value) taken.emplace_back(entries[k].*across, close(entries[k]));
        return taken;
    }

    u32 best_pivot(u32 column, bool within_sectors) const {
        u32 best = none;
        for (u32 k : columns[column].entries) {
            const Line& row = rows[entries[k].row];
            if (!entries[k].value || row.sector == kept) continue;
            if (within_sectors && row.sector != columns[column].sector) continue;
            if (best == none || row.count < rows[entries[best].row].count) best = k;
        }
        return best;
    }

    void pivot(u32 entry) {
        const Node scale = tape.multiply(tape.integer(-1), tape.inverse(close(entries[entry])));
        Row across = take_row(entries[entry].row), down = take(columns[entries[entry].column], &Entry::row);
        for (auto& term : across.size() < down.size() ? across : down) term.second = tape.multiply(term.second, scale);
        for (auto [row, a] : down)
            for (auto [column, b] : across) add(row, column, a, b);
        for (auto [column, b] : across) offer(column, cost(column));
    }
};

}  // namespace

std::vector<Row> record(Equations& family, Laporta& laporta, const std::vector<Row>& targets,
                        const std::vector<Row>& basis, const std::vector<Row>& relations) {
    std::vector<Row> wanted = targets;
    wanted.insert(wanted.end(), basis.begin(), basis.end());
    wanted.insert(wanted.end(), relations.begin(), relations.end());
    const Laporta::Selection selection = laporta.select(wanted, true);

    Elimination matrix(family.tape);
    std::vector<u32> column_of(family.integrals.size(), none);
    auto write = [&](u32 sector, const Row& terms) {
        const u32 row = matrix.add_row(sector);
        for (auto [integral, coefficient] : terms) {
            if (column_of[integral] == none) column_of[integral] = matrix.add_column(family.integrals[integral].sector);
            if (coefficient != Tape::zero) matrix.add(row, column_of[integral], coefficient, Tape::one);
        }
        return row;
    };
    auto top_sector = [&](const Row& terms) {
        u32 top = 0;
        for (auto [integral, coefficient] : terms) top = std::max(top, family.integrals[integral].sector);
        return top;
    };
    for (size_t k = 0; k < basis.size(); k++) matrix.add_column(Elimination::kept);
    for (const Row& target : targets) write(Elimination::kept, target);
    for (u32 k = 0; k < basis.size(); k++)
        matrix.add(write(top_sector(basis[k]), basis[k]), k, family.tape.integer(-1), Tape::one);
    for (const Row& relation : relations) write(top_sector(relation), relation);
    for (const auto& [sector, equation] : selection.equations) write(sector, equation);
    matrix.run();

    std::vector<Row> reduced;
    for (u32 row = 0; row < targets.size(); row++) {
        Row& terms = reduced.emplace_back(matrix.take_row(row));
        std::sort(terms.begin(), terms.end());
        if (!terms.empty() && terms.back().first >= basis.size())
            throw std::domain_error("a target is not in the span of the basis");
    }
    return reduced;
}

// Laporta's elimination at the tape's point, each sector on its own maximal cut. It finds the masters, and which of
// the equations a reduction needs.
#pragma once

#include "equations.hpp"

// Integrals or columns with numbers as coefficients.
using Numbers = std::vector<std::pair<u32, u64>>;

class Laporta {
public:
    struct Selection {
        std::vector<std::pair<u32, Row>> equations;  // Each with its sector.
        Numbers remainder;                           // Simplest first.
    };

    Laporta(Equations& equations, std::vector<Shifts> identities);

    // Eliminates anew, with the seeds of these numbers of dots and numerator powers, in this order.
    void eliminate(u32 sector, const std::vector<std::pair<int, int>>& shells);
    // Whether the integral is left as it is.
    bool is_free(u32 integral);
    // Declares the masters, after any elimination and before the two questions below.
    void settle(const std::vector<u32>& masters);
    // Sums that vanish although they reduce to masters alone: equations of higher sectors that vanish on their cut.
    std::vector<Row> hidden_relations();
    // Whether the sum reduces to the declared masters.
    bool is_reducible(const Row& row);
    // Reduces a sum of the rows: with unit weights, or with generic ones so that it needs what any of them needs.
    Selection select(const std::vector<Row>& rows, bool generic);

private:
    // One integral in several generic solutions of the equations. The first has every master zero; the others have
    // every free integral zero that is not a master.
    using Solution = std::array<u64, 8>;
    // scale * (equation - the sum of the earlier pivots in `steps`) = column + rest + lower sectors.
    struct Pivot {
        u32 equation, column;
        u64 scale;
        Numbers rest, steps;
    };
    struct Block {
        std::vector<Row> equations;
        std::vector<u32> columns, pivot_of, redundant;
        std::vector<Pivot> pivots;
    };

    Equations& family;
    const std::vector<Shifts> identities;
    std::vector<Block> blocks;
    std::vector<u32> column_of;
    std::unordered_map<u32, Row> definitions;
    std::vector<Solution> solutions;
    std::vector<char> solved;

    u32 column(u32 integral) const { return integral < column_of.size() ? column_of[integral] : none; }
    void write_equations(u32 sector, const std::vector<std::pair<int, int>>& shells);
    void triangularise(u32 sector);
    // For an integral that is no column: the symmetry relation that removes it, if there is one.
    const Row* definition(u32 integral);
    void assign(u32 integral, const Solution& solution);
    Solution solution(u32 integral);
    Solution solution(const Row& row, u32 skipped_sector);
    void solve(u32 sector);
};

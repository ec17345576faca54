// A hash table of positions in a list whose members the caller keeps.
#pragma once

#include "fields.hpp"

constexpr u32 none = ~u32(0);

class Lookup {
public:
    // The position with this hash that `matches`. If there is none, `fresh` is entered and returned.
    template <class Matches>
    u32 find_or_add(u64 hash, u32 fresh, Matches matches) {
        if (2 * ++used > cells.size()) grow();
        for (size_t i = u32(hash);; i++) {
            Cell& cell = cells[i & (cells.size() - 1)];
            if (cell.position == none) return cell = {u32(hash), fresh}, fresh;
            if (cell.hash == u32(hash) && matches(cell.position)) return used--, cell.position;
        }
    }

private:
    struct Cell {
        u32 hash = 0, position = none;
    };
    std::vector<Cell> cells = std::vector<Cell>(64);
    size_t used = 0;

    void grow() {
        std::vector<Cell> old(2 * cells.size());
        old.swap(cells);
        for (Cell cell : old) {
            if (cell.position == none) continue;
            size_t i = cell.hash;
            while (cells[i & (cells.size() - 1)].position != none) i++;
            cells[i & (cells.size() - 1)] = cell;
        }
    }
};

// A family's integrals, numbered as they appear, and the linear equations between them.
#pragma once

#include <array>
#include <unordered_map>

#include "tape.hpp"

constexpr size_t most_indices = 32;
using Indices = std::array<std::int8_t, most_indices>;

// A sum of integrals, each with its coefficient.
using Row = std::vector<std::pair<u32, Node>>;
// The sum of c_j x_j as pairs (j, c_j), where j = -1 stands for the constant.
using Linear = std::vector<std::pair<int, Node>>;
// Sends I(a) to the sum of linear(a) I(a + shift).
using Shifts = std::vector<std::pair<std::vector<int>, Linear>>;

struct Symmetry {
    std::vector<std::pair<int, int>> lines;  // Each line of the sector with its image.
    std::vector<int> flipped;                // The lines that change their sign.
    std::vector<Linear> images;              // Of all propagators, or empty if numerators cannot be mapped.
};

struct Integral {
    Indices indices;
    u32 sector;  // A position among the non-zero sectors.
    int dots, rank;
};

class Equations {
public:
    struct Sector {
        u32 lines;
        std::vector<Symmetry> symmetries;
    };
    Tape& tape;
    const size_t size;
    const std::vector<Sector> sectors;  // Subsectors first.
    std::vector<Integral> integrals;

    Equations(Tape& tape, size_t size, std::vector<Sector> sectors);
    // The integral's number, or `none` if its sector vanishes.
    u32 number(const Indices& indices);
    // Laporta's order: by sector, dots plus numerator powers, numerator powers, and indices.
    bool simpler(u32 a, u32 b) const;
    // The integrals of a sector with exactly so many dots and numerator powers.
    std::vector<u32> shell(u32 sector, int dots, int rank);

    Row apply(const Shifts& shifts, u32 integral);
    // The integral's image less itself.
    Row relation(const Symmetry& symmetry, u32 integral);
    // Negative if the symmetry sends the integral to an earlier sector or its dots to earlier lines, zero if the
    // lines keep their powers.
    int effect(const Symmetry& symmetry, u32 integral) const;
    // The symmetry that moves the integral furthest down, if any does; `exact` admits only changes of momenta.
    const Symmetry* descent(u32 integral, bool exact) const;

private:
    std::unordered_map<u32, u32> positions;
    Lookup numbers;

    Indices permuted_lines(const Symmetry& symmetry, u32 integral) const;
    Row collected(Row row);
};

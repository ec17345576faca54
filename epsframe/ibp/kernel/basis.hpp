// Chooses masters, sector by sector, so that the differential equations have few terms.
#pragma once

#include <functional>

#include "interpolation.hpp"

// A function's values on a line through the kinematics, and then on one through eps. Empty if it is zero.
using Samples = std::vector<u64>;

// An integral and its derivative, in terms of the present masters.
struct Candidate {
    std::vector<Samples> integral, derivative;
};

// One sector. Its masters are the columns after the earlier sectors', and they are its first `size` candidates, of
// which the first `fixed` must stay.
struct Choice {
    std::vector<Candidate> candidates;
    size_t size, fixed;
};

struct Lines {
    std::vector<u64> points;
    size_t kinematic_points, variables;
};

// Hears of each share of the work when it is done.
using Report = std::function<void(double)>;

// For each sector, the positions of the chosen candidates.
std::vector<std::vector<size_t>> choose_basis(const SampleField& field, const Lines& lines, std::vector<Choice> sectors,
                                              size_t threads, const Report& report);

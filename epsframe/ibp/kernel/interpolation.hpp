// Functions from their values: rational ones in one variable, and polynomials in several.
#pragma once

#include "fields.hpp"

// Coefficients from the lowest power up, with no zero at the end.
using Polynomial = std::vector<u64>;

struct Fraction {
    Polynomial numerator, denominator;
};

// The rational function with these values at random points, confirmed by one of them. It takes two more points than
// twice the larger degree; with fewer the denominator comes back empty.
Fraction fit_fraction(SampleField field, const u64* points, const u64* values, size_t count);

// Polynomials whose monomials are a set that holds the divisors of each member. The point for the monomial with
// powers n_v has the coordinates nodes[v][n_v].
class Grid {
public:
    Grid(u64 prime, std::vector<std::vector<u64>> nodes);
    // Turns each of the `rows` of values into coefficients. `powers` has one row for each of `size` monomials.
    void interpolate(const std::int64_t* powers, size_t size, u64* values, size_t rows) const;
    size_t variables() const { return nodes.size(); }
    size_t length(size_t variable) const { return nodes[variable].size(); }

private:
    SampleField field;
    std::vector<std::vector<u64>> nodes;
    // By variable and n: the weights of the first n + 1 values in the n-th divided difference.
    std::vector<std::vector<Polynomial>> differences;
    // By variable and n: the coefficients of the n-th power in Newton's polynomials, from the n-th on.
    std::vector<std::vector<Polynomial>> expansions;
};

// Recorded arithmetic on rational functions, each known by its value at one random point.
#pragma once

#include <utility>

#include "lookup.hpp"

using Node = u32;
using Products = std::vector<std::pair<Node, Node>>;

// Functions with equal values share a node, so nothing is computed twice and zeros cost nothing.
class Tape {
public:
    static constexpr Node zero = 0, one = 1;

    explicit Tape(const std::vector<u64>& point);
    Node variable(u32 k) const { return 2 + k; }
    Node integer(std::int64_t n);
    Node sum(const Products& products) { return sum(products.data(), products.size()); }
    Node multiply(Node a, Node b);
    Node inverse(Node a);
    u64 value(Node node) const { return nodes[node].value; }

    // The steps that the outputs need, in the format of program.hpp.
    std::vector<u32> program(const std::vector<Node>& outputs) const;

private:
    enum Kind : std::uint8_t { constant, symbol, products, reciprocal };
    struct Record {
        u64 value;
        size_t first;
        std::uint16_t count;
        Kind kind;
    };
    std::vector<Record> nodes;
    std::vector<Node> operands;
    Lookup by_value;
    u32 variables;

    Node sum(const std::pair<Node, Node>* terms, size_t count);
    // The node with this value. True if it is new and no constant, so that its operands must follow.
    std::pair<Node, bool> enter(u64 value, Kind kind, size_t count);
    std::vector<Node> schedule(const std::vector<Node>& outputs, std::vector<u32>& stage) const;
};

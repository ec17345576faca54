#include "tape.hpp"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

#include "program.hpp"

namespace {

constexpr std::int64_t largest_numerator = 1 << 20, radix = 1024;

// The integer nearest to zero that gives this value over `constant_denominator`.
std::int64_t numerator(u64 value) {
    u64 scaled = base.multiply(value, constant_denominator);
    return scaled > base.prime / 2 ? -std::int64_t(base.prime - scaled) : std::int64_t(scaled);
}

}  // namespace

Tape::Tape(const std::vector<u64>& point) : variables(u32(point.size())) {
    integer(0), integer(1);
    for (u64 value : point)
        if (!enter(base.reduce(value), symbol, 0).second) throw std::invalid_argument("the point is not generic");
}

std::pair<Node, bool> Tape::enter(u64 value, Kind kind, size_t count) {
    Node node =
        by_value.find_or_add(scatter(value), Node(nodes.size()), [&](Node n) { return nodes[n].value == value; });
    if (node < nodes.size()) return {node, false};
    if (std::abs(numerator(value)) <= largest_numerator) kind = constant, count = 0;
    nodes.push_back({value, operands.size(), std::uint16_t(count), kind});
    return {node, kind != constant};
}

Node Tape::integer(std::int64_t n) {
    if (-radix <= n && n <= radix) return enter(base.integer(n), constant, 0).first;
    return sum({{integer(n / radix), integer(radix)}, {integer(n % radix), one}});
}

Node Tape::sum(const std::pair<Node, Node>* terms, size_t count) {
    if (count > longest_sum)
        return sum({{sum(terms, count / 2), one}, {sum(terms + count / 2, count - count / 2), one}});
    u64 total = 0;
    for (size_t k = 0; k < count; k++) total = base.multiply_add(value(terms[k].first), value(terms[k].second), total);
    auto [node, fresh] = enter(total, products, 2 * count);
    for (size_t k = 0; fresh && k < count; k++) operands.insert(operands.end(), {terms[k].first, terms[k].second});
    return node;
}

Node Tape::multiply(Node a, Node b) {
    const std::pair<Node, Node> term{a, b};
    return a == one ? b : b == one ? a : sum(&term, 1);
}

Node Tape::inverse(Node a) {
    if (a == zero) throw std::domain_error("division by zero");
    auto [node, fresh] = enter(base.inverse(value(a)), reciprocal, 1);
    if (fresh) operands.push_back(a);
    return node;
}

// The needed nodes in an order that gathers the inversions, since many cost hardly more than one. Those at even
// stages are sums and those at odd stages inversions, each as late as it can be.
std::vector<Node> Tape::schedule(const std::vector<Node>& outputs, std::vector<u32>& stage) const {
    std::vector<Node> order;
    stage.assign(outputs.empty() ? 0 : *std::max_element(outputs.begin(), outputs.end()) + 1, 0);
    for (Node node : outputs) stage[node] = 2;
    for (Node node = Node(stage.size()); node--;) {
        if (!stage[node]) continue;
        const Record& record = nodes[node];
        if (record.kind == reciprocal) stage[node] |= 1;
        for (size_t k = record.first; k < record.first + record.count; k++)
            stage[operands[k]] = std::max(stage[operands[k]], stage[node] + (record.kind == reciprocal));
        order.push_back(node);
    }
    std::reverse(order.begin(), order.end());
    std::stable_sort(order.begin(), order.end(), [&](Node a, Node b) { return stage[a] > stage[b]; });
    return order;
}

std::vector<u32> Tape::program(const std::vector<Node>& outputs) const {
    std::vector<u32> stage, code(header_words);
    std::vector<Node> steps;
    const std::vector<Node> order = schedule(outputs, stage);
    std::vector<u32> slot(stage.size()), uses(stage.size()), spare;
    u32 slots = variables;
    for (Node node : outputs) uses[node]++;
    for (Node node : order) {
        const Record& record = nodes[node];
        for (size_t k = record.first; k < record.first + record.count; k++) uses[operands[k]]++;
        if (record.kind == constant) code.push_back(u32(numerator(record.value)));
        if (record.count)
            steps.push_back(node);
        else
            uses[node]++, slot[node] = record.kind == constant ? slots++ : node - variable(0);
    }
    code[1] = variables, code[2] = slots - variables, code[3] = u32(outputs.size());
    const size_t results = code.size();
    code.resize(results + outputs.size());
    for (size_t first = 0, last; first < steps.size(); first = last) {
        const Record& leader = nodes[steps[first]];
        for (last = first + 1; leader.kind == reciprocal && last < steps.size(); last++)
            if (stage[steps[last]] != stage[steps[first]]) break;
        if (leader.kind == reciprocal)
            code.insert(code.end(), {0, u32(last - first)});
        else
            code.push_back(leader.count / 2);
        for (size_t i = first; i < last; i++) {
            if (spare.empty()) spare.push_back(slots++);
            code.push_back(slot[steps[i]] = spare.back());
            spare.pop_back();
            const Record& record = nodes[steps[i]];
            for (size_t k = record.first; k < record.first + record.count; k++) code.push_back(slot[operands[k]]);
        }
        for (size_t i = first; i < last; i++) {
            const Record& record = nodes[steps[i]];
            for (size_t k = record.first; k < record.first + record.count; k++)
                if (!--uses[operands[k]]) spare.push_back(slot[operands[k]]);
        }
    }
    code[0] = slots;
    for (size_t k = 0; k < outputs.size(); k++) code[results + k] = slot[outputs[k]];
    return code;
}

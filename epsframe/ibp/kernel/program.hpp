// The format in which recorded arithmetic is replayed: a list of 32-bit words that acts on numbered slots.
//
//   header     the numbers of slots, of variables, of constants and of outputs; the variables fill the first slots
//   constants  each as a numerator over `constant_denominator`; they fill the next slots for good
//   outputs    their slots
//   steps      n, slot, a_1, b_1, .., a_n, b_n    slot = a_1 b_1 + .. + a_n b_n
//              0, n, slot_1, a_1, .., slot_n, a_n   slot_k = 1 / a_k
#pragma once

#include <cstddef>
#include <cstdint>

constexpr int header_words = 4, lanes = 8, longest_sum = 1024, constant_denominator = 720;

// One value at `lanes` points, in the form that the instruction set prefers.
struct alignas(64) Slot {
    std::uint64_t lane[lanes];
};

// One instruction set's arithmetic. Each is compiled with its own flags, so none may use the standard library.
struct InstructionSet {
    const char* name;
    // From residues in [0, prime) to the preferred form, and back to residues in [0, 2 prime).
    void (*enter)(std::uint64_t prime, Slot& slot);
    void (*leave)(std::uint64_t prime, Slot& slot);
    // False after a division by zero.
    bool (*run)(std::uint64_t prime, const std::uint32_t* steps, const std::uint32_t* end, Slot* slots);
};

extern const InstructionSet portable, avx2, avx512;

// `Arithmetic` has sum(n, pairs, slots), and the static enter and leave.
template <class Arithmetic>
bool run_steps(std::uint64_t prime, const std::uint32_t* step, const std::uint32_t* end, Slot* slots) {
    const Arithmetic arithmetic(prime);
    auto multiply = [&](const Slot& a, const Slot& b) {
        const Slot factors[] = {a, b};
        const std::uint32_t pair[] = {0, 1};
        return arithmetic.sum(1, pair, factors);
    };
    while (step < end) {
        if (std::uint32_t n = step[0]) {
            slots[step[1]] = arithmetic.sum(n, step + 2, slots);
            step += 2 + 2 * n;
            continue;
        }
        // Montgomery's trick, with one inversion by Fermat's little theorem.
        const std::uint32_t n = step[1], *pairs = step + 2;
        Slot product = slots[pairs[1]];
        for (std::uint32_t k = 1; k < n; k++) {
            slots[pairs[2 * k]] = product;
            product = multiply(product, slots[pairs[2 * k + 1]]);
        }
        Slot inverse = product, square = product;
        for (std::uint64_t exponent = (prime - 2) >> 1; exponent; exponent >>= 1) {
            square = multiply(square, square);
            if (exponent & 1) inverse = multiply(inverse, square);
        }
        Arithmetic::leave(prime, product);
        for (std::uint64_t value : product.lane)
            if (value == 0 || value == prime) return false;
        for (std::uint32_t k = n - 1; k > 0; k--) {
            slots[pairs[2 * k]] = multiply(inverse, slots[pairs[2 * k]]);
            inverse = multiply(inverse, slots[pairs[2 * k + 1]]);
        }
        slots[pairs[0]] = inverse;
        step = pairs + 2 * n;
    }
    return true;
}

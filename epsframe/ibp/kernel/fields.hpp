// The finite fields: one in which the equations are eliminated once, and those in which that is replayed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

using u32 = std::uint32_t;
using u64 = std::uint64_t;
using u128 = unsigned __int128;
using std::size_t;

template <class Self>
struct FieldOperations {
    u64 add(u64 a, u64 b) const { return a + b >= self().prime ? a + b - self().prime : a + b; }
    u64 negative(u64 a) const { return a ? self().prime - a : 0; }
    u64 subtract(u64 a, u64 b) const { return a >= b ? a - b : a + self().prime - b; }
    u64 multiply(u64 a, u64 b) const { return self().reduce(u128(a) * b); }
    u64 multiply_add(u64 a, u64 b, u64 c) const { return self().reduce(u128(a) * b + c); }
    u64 integer(std::int64_t n) const { return n < 0 ? negative(self().reduce(u64(-n))) : self().reduce(u64(n)); }

    // Zero for zero.
    u64 inverse(u64 a) const {
        u64 power = 1;
        for (u64 exponent = self().prime - 2; exponent; exponent >>= 1, a = multiply(a, a))
            if (exponent & 1) power = multiply(power, a);
        return power;
    }

    // Inverts all for the price of one. If one is zero, all become zero.
    void invert(std::vector<u64>& values) const {
        std::vector<u64> before(values.size());
        u64 product = 1;
        for (size_t i = 0; i < values.size(); i++) before[i] = product, product = multiply(product, values[i]);
        product = inverse(product);
        for (size_t i = values.size(); i--;) {
            u64 value = values[i];
            values[i] = multiply(product, before[i]);
            product = multiply(product, value);
        }
    }

private:
    const Self& self() const { return static_cast<const Self&>(*this); }
};

// Large enough that equal values at one random point mean equal functions.
struct BaseField : FieldOperations<BaseField> {
    static constexpr u64 prime = (u64(1) << 61) - 1;

    // For x below 2^124.
    static u64 reduce(u128 x) {
        u64 folded = (u64(x) & prime) + u64(x >> 61);
        folded = (folded & prime) + (folded >> 61);
        return folded >= prime ? folded - prime : folded;
    }
};
inline constexpr BaseField base{};

// The integers modulo a prime just below 2^50, which vector units multiply in one or two instructions.
struct SampleField : FieldOperations<SampleField> {
    static constexpr int bits = 50;
    static constexpr u64 mask = (u64(1) << bits) - 1, largest_gap = u64(1) << 18;
    u64 prime, gap;

    explicit SampleField(u64 prime) : prime(prime), gap(mask + 1 - prime) {}

    // For x below 2^112.
    u64 reduce(u128 x) const {
        x = (u64(x) & mask) + u128(u64(x >> bits)) * gap;
        u64 folded = (u64(x) & mask) + u64(x >> bits) * gap;
        return folded >= prime ? folded - prime : folded;
    }
};

// Scatters the bits of a key (the finaliser of SplitMix64).
inline u64 scatter(u64 x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

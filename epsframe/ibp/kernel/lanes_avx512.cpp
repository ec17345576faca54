// Replay with the 52-bit multiply-adds of AVX-512 IFMA. Residues may exceed the prime a little.
#include <immintrin.h>

#include "program.hpp"

namespace {

struct WideIntegers {
    __m512i gap, gap52;  // 2^50 and 2^52 modulo the prime.

    explicit WideIntegers(std::uint64_t prime) : gap(_mm512_set1_epi64((1LL << 50) - prime)), gap52(gap << 2) {}
    static void enter(std::uint64_t, Slot&) {}
    static void leave(std::uint64_t, Slot&) {}

    __m512i fold(__m512i x) const {
        return _mm512_madd52lo_epu64(x & _mm512_set1_epi64((1LL << 50) - 1), x >> 50, gap);
    }

    Slot sum(std::uint32_t n, const std::uint32_t* pairs, const Slot* slots) const {
        const __m512i zero = _mm512_setzero_si512();
        __m512i low = zero, high = zero;
        for (std::uint32_t k = 0; k < n; k++) {
            __m512i a = _mm512_load_si512(slots + pairs[2 * k]), b = _mm512_load_si512(slots + pairs[2 * k + 1]);
            low = _mm512_madd52lo_epu64(low, a, b);
            high = _mm512_madd52hi_epu64(high, a, b);
        }
        if (n > 8) high = fold(high);
        low = _mm512_madd52lo_epu64(low, high, gap52);
        low = _mm512_madd52lo_epu64(low, _mm512_madd52hi_epu64(zero, high, gap52), gap52);
        Slot result;
        _mm512_store_si512(&result, fold(low));
        return result;
    }
};

}  // namespace

const InstructionSet avx512 = {"avx512", WideIntegers::enter, WideIntegers::leave, run_steps<WideIntegers>};

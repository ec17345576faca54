// Replay with AVX2. Residues are doubles of either sign, whose products fused multiply-adds keep exact.
#include <immintrin.h>

#include "program.hpp"

namespace {

struct Doubles {
    __m256d prime, reciprocal;

    explicit Doubles(std::uint64_t p) : prime(_mm256_set1_pd(double(p))), reciprocal(_mm256_set1_pd(1 / double(p))) {}

    static void enter(std::uint64_t prime, Slot& slot) {
        for (std::uint64_t& lane : slot.lane) {
            double value = lane > prime / 2 ? -double(prime - lane) : double(lane);
            __builtin_memcpy(&lane, &value, sizeof value);
        }
    }

    static void leave(std::uint64_t prime, Slot& slot) {
        for (std::uint64_t& lane : slot.lane) {
            double value;
            __builtin_memcpy(&value, &lane, sizeof value);
            lane = std::uint64_t(std::int64_t(value)) + prime;
        }
    }

    __m256d reduce(__m256d x) const {
        const __m256d rounder = _mm256_set1_pd(0x1.8p52);
        return _mm256_fnmadd_pd(_mm256_sub_pd(_mm256_fmadd_pd(x, reciprocal, rounder), rounder), prime, x);
    }

    Slot sum(std::uint32_t n, const std::uint32_t* pairs, const Slot* slots) const {
        __m256d total[2] = {};
        for (std::uint32_t k = 0; k < n; k++)
            for (int half = 0; half < 2; half++) {
                auto load = [&](std::uint32_t slot) {
                    return _mm256_load_pd(reinterpret_cast<const double*>(slots[slot].lane + 4 * half));
                };
                __m256d a = load(pairs[2 * k]), b = load(pairs[2 * k + 1]), high = _mm256_mul_pd(a, b);
                total[half] = _mm256_add_pd(total[half], _mm256_add_pd(reduce(high), _mm256_fmsub_pd(a, b, high)));
                if (k % 8 == 7) total[half] = reduce(total[half]);
            }
        Slot result;
        for (int half = 0; half < 2; half++)
            _mm256_store_pd(reinterpret_cast<double*>(result.lane + 4 * half), reduce(total[half]));
        return result;
    }
};

}  // namespace

const InstructionSet avx2 = {"avx2", Doubles::enter, Doubles::leave, run_steps<Doubles>};

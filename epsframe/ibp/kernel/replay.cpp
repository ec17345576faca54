#include "replay.hpp"

#include <algorithm>

std::vector<const InstructionSet*> instruction_sets() {
    std::vector<const InstructionSet*> found;
#ifdef EPSFRAME_X86_LANES
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512ifma")) found.push_back(&avx512);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) found.push_back(&avx2);
#endif
    found.push_back(&portable);
    return found;
}

bool replay(const InstructionSet& set, const u32* program, size_t words, u64 prime, const u64* points, size_t count,
            u64* values) {
    const SampleField field(prime);
    const u32 variables = program[1], constants = program[2], outputs = program[3];
    const u32 *numerators = program + header_words, *results = numerators + constants;
    std::vector<Slot> slots(program[0]);
    const u64 unit = field.inverse(constant_denominator);
    for (u32 k = 0; k < constants; k++) {
        Slot& slot = slots[variables + k];
        std::fill_n(slot.lane, lanes, field.multiply(field.integer(std::int32_t(numerators[k])), unit));
        set.enter(prime, slot);
    }
    for (size_t first = 0; first < count; first += lanes) {
        const size_t width = std::min<size_t>(lanes, count - first);
        for (u32 v = 0; v < variables; v++) {
            for (size_t i = 0; i < lanes; i++) slots[v].lane[i] = points[v * count + first + i % width];
            set.enter(prime, slots[v]);
        }
        if (!set.run(prime, results + outputs, program + words, slots.data())) return false;
        for (u32 k = 0; k < outputs; k++) {
            Slot slot = slots[results[k]];
            set.leave(prime, slot);
            for (size_t i = 0; i < width; i++)
                values[k * count + first + i] = slot.lane[i] >= prime ? slot.lane[i] - prime : slot.lane[i];
        }
    }
    return true;
}

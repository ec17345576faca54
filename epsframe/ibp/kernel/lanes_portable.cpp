// Replay with 128-bit integers, for any processor.
#include "fields.hpp"
#include "program.hpp"

namespace {

struct Integers {
    SampleField field;

    explicit Integers(u64 prime) : field(prime) {}
    static void enter(u64, Slot&) {}
    static void leave(u64, Slot&) {}

    Slot sum(u32 n, const u32* pairs, const Slot* slots) const {
        constexpr int together = 4;  // As many sums as fit into registers.
        Slot result;
        for (int first = 0; first < lanes; first += together) {
            u128 total[together] = {};
            for (u32 k = 0; k < n; k++) {
                const u64 *a = slots[pairs[2 * k]].lane + first, *b = slots[pairs[2 * k + 1]].lane + first;
                for (int i = 0; i < together; i++) total[i] += u128(a[i]) * b[i];
            }
            for (int i = 0; i < together; i++) result.lane[first + i] = field.reduce(total[i]);
        }
        return result;
    }
};

}  // namespace

const InstructionSet portable = {"portable", Integers::enter, Integers::leave, run_steps<Integers>};

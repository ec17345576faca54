// Runs a program at many points.
#pragma once

#include "fields.hpp"
#include "program.hpp"

// Those that this processor has, fastest first.
std::vector<const InstructionSet*> instruction_sets();

// Reads one row of `count` values for each variable, and writes one for each output. False after a division by zero.
bool replay(const InstructionSet& set, const u32* program, size_t words, u64 prime, const u64* points, size_t count,
            u64* values);

// The elimination that is recorded: the needed equations alone, in the order that keeps the rows shortest.
#pragma once

#include "laporta.hpp"

// Each target as a row over positions in `basis`. The `relations` vanish, and with the basis they must span the
// masters exactly once.
std::vector<Row> record(Equations& family, Laporta& laporta, const std::vector<Row>& targets,
                        const std::vector<Row>& basis, const std::vector<Row>& relations);

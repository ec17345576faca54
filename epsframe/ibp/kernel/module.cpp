// The kernel as Python sees it. _kernel.pyi describes each name.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "basis.hpp"
#include "markowitz.hpp"
#include "replay.hpp"

namespace nb = nanobind;

namespace {

template <class Number, size_t dimensions>
using Array = nb::ndarray<Number, nb::ndim<dimensions>, nb::c_contig, nb::device::cpu>;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;
using SymmetryData = std::tuple<std::vector<std::pair<int, int>>, std::vector<int>, std::vector<Linear>>;
using SectorData = std::pair<u32, std::vector<SymmetryData>>;
using ChoiceData = std::tuple<std::vector<std::pair<Row, Row>>, size_t, size_t>;

void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

SampleField sample_field(u64 prime) {
    require(prime <= SampleField::mask && SampleField::mask - prime < SampleField::largest_gap, "unfit prime");
    return SampleField(prime);
}

std::vector<Equations::Sector> sectors_from(const std::vector<SectorData>& data) {
    std::vector<Equations::Sector> sectors;
    for (const auto& [lines, symmetries] : data) {
        sectors.push_back({lines, {}});
        for (const auto& [pairs, flipped, images] : symmetries)
            sectors.back().symmetries.push_back({pairs, flipped, images});
    }
    return sectors;
}

void bind_tape(nb::module_& m) {
    nb::class_<Tape>(m, "Tape")
        .def(nb::init<const std::vector<u64>&>())
        .def("variable", &Tape::variable)
        .def("integer", &Tape::integer)
        .def("sum", [](Tape& tape, const Products& products) { return tape.sum(products); })
        .def("multiply", &Tape::multiply)
        .def("inverse", &Tape::inverse)
        .def("value", &Tape::value)
        .def("program", [](const Tape& tape, const std::vector<Node>& outputs) {
            const std::vector<u32> code = tape.program(outputs);
            return nb::bytes(code.data(), code.size() * sizeof(u32));
        });
    m.def("instruction_sets", [] {
        std::vector<std::string> names;
        for (const InstructionSet* set : instruction_sets()) names.push_back(set->name);
        return names;
    });
    m.def("replay", [](const std::string& name, nb::bytes program, u64 prime, Array<const u64, 2> points,
                       Array<u64, 2> values) {
        const u32* code = static_cast<const u32*>(program.data());
        const size_t words = program.size() / sizeof(u32);
        require(words >= header_words && code[1] == points.shape(0) && code[3] == values.shape(0), "unfit program");
        require(points.shape(1) == values.shape(1), "unequal numbers of points");
        nb::gil_scoped_release unlocked;
        for (const InstructionSet* set : instruction_sets())
            if (set->name == name)
                return replay(*set, code, words, sample_field(prime).prime, points.data(), points.shape(1),
                              values.data());
        throw std::invalid_argument("unknown instruction set");
    });
}

void bind_elimination(nb::module_& m) {
    nb::class_<Equations>(m, "Equations")
        .def(
            "__init__",
            [](Equations* self, Tape& tape, size_t size, const std::vector<SectorData>& sectors) {
                new (self) Equations(tape, size, sectors_from(sectors));
            },
            nb::keep_alive<1, 2>())
        .def("number",
             [](Equations& self, const std::vector<std::int8_t>& list) -> nb::object {
                 require(list.size() == self.size, "wrong number of indices");
                 Indices indices{};
                 std::copy(list.begin(), list.end(), indices.begin());
                 const u32 number = self.number(indices);
                 return number == none ? nb::none() : nb::object(nb::int_(number));
             })
        .def("indices",
             [](const Equations& self, u32 number) {
                 const Indices& indices = self.integrals.at(number).indices;
                 return std::vector<int>(indices.begin(), indices.begin() + self.size);
             })
        .def("shell",
             [](Equations& self, u32 sector, int dots, int rank) {
                 std::vector<u32> found = self.shell(sector, dots, rank);
                 found.erase(std::remove_if(found.begin(), found.end(), [&](u32 i) { return self.descent(i, true); }),
                             found.end());
                 std::sort(found.begin(), found.end(), [&](u32 a, u32 b) { return self.simpler(a, b); });
                 return found;
             })
        .def("apply", [](Equations& self, const Shifts& shifts, const std::vector<u32>& integrals) {
            std::vector<Row> rows;
            for (u32 integral : integrals) rows.push_back(self.apply(shifts, integral));
            return rows;
        });
    nb::class_<Laporta>(m, "Laporta")
        .def(nb::init<Equations&, std::vector<Shifts>>(), nb::keep_alive<1, 2>())
        .def("eliminate", &Laporta::eliminate, Unlocked())
        .def("is_free", &Laporta::is_free)
        .def("settle", &Laporta::settle, Unlocked())
        .def("hidden_relations", &Laporta::hidden_relations, Unlocked())
        .def("is_reducible", &Laporta::is_reducible)
        .def("remainder", [](Laporta& self, const std::vector<Row>& rows, bool generic) {
            return self.select(rows, generic).remainder;
        });
    m.def("record", &record, Unlocked());
}

void bind_interpolation(nb::module_& m) {
    m.def("fit_fractions", [](u64 prime, Array<const u64, 1> points, Array<const u64, 2> values) {
        require(points.shape(0) == values.shape(1), "unequal numbers of points");
        std::vector<std::pair<Polynomial, Polynomial>> found;
        for (size_t row = 0; row < values.shape(0); row++) {
            Fraction f =
                fit_fraction(sample_field(prime), points.data(), values.data() + row * points.size(), points.size());
            found.emplace_back(std::move(f.numerator), std::move(f.denominator));
        }
        return found;
    });
    nb::class_<Grid>(m, "Grid")
        .def("__init__",
             [](Grid* self, u64 prime, std::vector<std::vector<u64>> nodes) {
                 new (self) Grid(sample_field(prime).prime, std::move(nodes));
             })
        .def("interpolate", [](const Grid& self, Array<const std::int64_t, 2> powers, Array<u64, 2> values) {
            require(powers.shape(0) == values.shape(1) && powers.shape(1) == self.variables(), "unfit monomials");
            for (size_t k = 0; k < powers.size(); k++)
                require(size_t(powers.data()[k]) < self.length(k % self.variables()), "a power has no node");
            self.interpolate(powers.data(), powers.shape(0), values.data(), values.shape(0));
        });
    m.def(
        "choose_basis",
        [](u64 prime, const std::vector<u64>& points, size_t kinematic_points, size_t variables,
           Array<const u64, 2> values, const std::vector<ChoiceData>& data, size_t threads, const Report& report) {
            require(points.size() == values.shape(1), "unequal numbers of points");
            std::vector<Choice> sectors;
            size_t width = 0;
            auto samples = [&](const Row& row) {
                std::vector<Samples> dense(width);
                for (auto [column, k] : row)
                    dense.at(column).assign(values.data() + k * points.size(), values.data() + (k + 1) * points.size());
                return dense;
            };
            for (const auto& [candidates, size, fixed] : data) {
                width += size;
                sectors.push_back({{}, size, fixed});
                for (const auto& [integral, derivative] : candidates)
                    sectors.back().candidates.push_back({samples(integral), samples(derivative)});
            }
            return choose_basis(sample_field(prime), {points, kinematic_points, variables}, std::move(sectors), threads,
                                report);
        },
        Unlocked());
}

}  // namespace

NB_MODULE(_kernel, m) {
    nb::set_leak_warnings(false);  // The command line leaves its last objects to the operating system.
    m.attr("BASE_PRIME") = BaseField::prime;
    m.attr("SAMPLE_BITS") = SampleField::bits;
    m.attr("MOST_INDICES") = most_indices;
    bind_tape(m);
    bind_elimination(m);
    bind_interpolation(m);
}

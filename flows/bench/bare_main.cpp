// A core in a bare loop: its inputs from a file, a clock, and nothing recorded or compared.
// ports.h, which is generated, defines CLOCK, TUNED, set_input and print_outputs.

#include <cstdio>
#include <ctime>
#include <vector>

#include "Vtop.h"
#include "ports.h"

double sc_time_stamp() { return 0; }

struct Change {
    int64_t cycle, port, value, last_of_its_instant;
};

// TUNED takes the shortcut past eval() that our own main program takes.
static inline void evaluate(Vtop &top) { TUNED ? Vtop___024root___eval(top.rootp) : top.eval(); }

int main(int, char **argv) {
    std::vector<Change> changes;
    FILE *file = std::fopen(argv[1], "rb");
    for (Change change; std::fread(&change, sizeof change, 1, file);) changes.push_back(change);

    Vtop top;
    top.eval();
    const std::clock_t started = std::clock();
    int64_t cycle = 0;
    for (const Change &change : changes) {
        for (; cycle < change.cycle; ++cycle) {
            top.CLOCK = 1;
            evaluate(top);
            top.CLOCK = 0;
            evaluate(top);
        }
        set_input(top, change.port, change.value);
        if (change.last_of_its_instant) evaluate(top);
    }
    std::printf("%f\n", double(std::clock() - started) / CLOCKS_PER_SEC);
    print_outputs(top);
}

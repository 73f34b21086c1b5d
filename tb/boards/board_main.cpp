// Runs board_harness from power-on. Tick t is the fall of the board's clock after its rise number t.
//
// host.bin has rows of (tick, host, button, heat); the run ends at the last. header.bin gets a row of
// (half cycle, header) for each change, and leds.bin a row for each of host.bin: the cycles each LED has been lit.

#include <cstdint>
#include <fstream>

#include "Vtop.h"

double sc_time_stamp() { return 0; }

template <size_t N>
static void write(std::ofstream &file, const int64_t (&row)[N]) {
    file.write(reinterpret_cast<const char *>(row), sizeof row);
}

int main(int argc, char **argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    Vtop top(&context, "");
    std::ifstream host("host.bin", std::ios::binary);
    std::ofstream header("header.bin", std::ios::binary), leds("leds.bin", std::ios::binary);

    // With --x-initial-edge, the first evaluation is an edge of everything, so it stands for rise 0.
    int64_t row[4], lit[8] = {}, half = 0, seen = -1;
    auto settle = [&] {
        top.clk_i = half % 2 == 0;
        top.eval();
        if (int64_t(top.header_o) != seen) write(header, {half, seen = top.header_o});
        ++half;
    };
    while (host.read(reinterpret_cast<char *>(row), sizeof row)) {
        while (half < 2 * row[0] + 1) {
            if (half % 2 && top.led_o)
                for (int led = 0; led < 8; ++led) lit[led] += top.led_o >> led & 1;
            settle();
        }
        top.host_i = row[1], top.button_i = row[2], top.heat_i = row[3];
        write(leds, lit);
    }
    top.final();
    return 0;
}

// Plays a score to a harness on Verilator, and logs its outputs. No Python runs here; see player.py for the files.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

#include "Vtop.h"

// Verilator includes its scheduler's header only for a design with delays.
#ifdef VERILATOR_VERILATED_TIMING_H_
#define HAS_DELAYS 1
#include "verilated_timing.cpp"
#else
#define HAS_DELAYS 0
#endif

static VerilatedContext *context;
static uint64_t *host;
double sc_time_stamp() { return 0; }  // Verilator asks only while the time is 0

// The harness has one input.
struct Signal {
    explicit Signal(const char *) {}
    bool operator==(const Signal &) const = default;
    int width() const { return 64; }
    int64_t read(int lsb, int width) const { return *host >> lsb & ((1ULL << width) - 1); }
    void write(int lsb, int width, uint32_t value) {
        *host = (*host & ~(((1ULL << width) - 1) << lsb)) | uint64_t(value) << lsb;
    }
};

#include "../../tb/native/engine.h"

static int64_t sim_time() { return context->time(); }
static void schedule_changed() {}
static void watches_changed() {}

constexpr uint32_t HEARTBEAT = 0xffffffff;
constexpr size_t WORDS = sizeof(Vtop::sense_o) / sizeof(uint32_t);
static FILE *score, *log_file;

static FILE *open_argument(const char *name, const char *mode) {
    FILE *file = fopen(context->commandArgsPlusMatch(name) + 1 + strlen(name), mode);
    if (!file) perror(name), exit(1);
    return file;
}

static int64_t read_number() {
    int64_t number;
    if (fread_unlocked(&number, sizeof number, 1, score) != 1) exit(1);
    return __builtin_bswap64(number);
}

static void write_record(int64_t time, uint32_t word, uint32_t value) {
    const struct {
        int64_t time;
        uint32_t word, value;
    } record{time, word, value};
    fwrite_unlocked(&record, sizeof record, 1, log_file);
}

// Gives the time at which to stop.
static int64_t read_score() {
    const int64_t end = read_number();
    *host = read_number();
    for (int64_t count = read_number(); count--;) {
        const int64_t lsb = read_number(), hz = read_number(), start = read_number();
        lv_clock(lv_lane("", lsb, 1), hz, start);
    }
    struct {
        int width;
        std::vector<int64_t> times, values;
    } pins[64];
    for (int64_t count = read_number(); count--;) {
        const int64_t time = read_number(), packed = read_number();
        auto &pin = pins[packed >> 40];
        pin.width = packed >> 32 & 0xff, pin.times.push_back(time), pin.values.push_back(uint32_t(packed));
    }
    for (int lsb = 0; const auto &[width, times, values] : pins) {
        if (!times.empty()) lv_play(lv_lane("", lsb, width), times.data(), values.data(), times.size(), 0);
        ++lsb;
    }
    return end;
}

static inline void log_changes(const Vtop &top, int64_t now, bool all = false) {
    static uint32_t last[WORDS];
    if (!all && !memcmp(last, &top.sense_o, sizeof last)) [[likely]]
        return;
    uint32_t words[WORDS];
    memcpy(words, &top.sense_o, sizeof words);
    for (size_t word = 0; word < WORDS; ++word)
        if (all || words[word] != last[word]) write_record(now, word, last[word] = words[word]);
}

// Where Verilator has it, the model's own evaluation spares a mutex and a message queue.
static inline void evaluate(auto &top) {
    if constexpr (!HAS_DELAYS && requires { Vtop___024root___eval(top.rootp); }) Vtop___024root___eval(top.rootp);
    else top.eval();
}

int main(int argc, char **argv) {
    context = new VerilatedContext;
    context->threads(1);
    context->commandArgs(argc, argv);
    score = open_argument("score=", "rb"), log_file = open_argument("log=", "wb");
    setvbuf(log_file, nullptr, _IOFBF, 1 << 16);
    Vtop top(context, "");
    host = &top.host_i;
    const int64_t end = read_score();
    top.eval();
    log_changes(top, 0, true);

    uint16_t steps = 0;
    while (!context->gotFinish()) {
        const int64_t own = HAS_DELAYS && top.eventsPending() ? top.nextTimeSlot() : NEVER;
        const int64_t now = std::min({next_toggle(), next_edge(), own});
        if (now >= end) break;
        context->time(now);
        if (toggle_clocks(now) || now == own) evaluate(top);
        if (next_edge() == now && play_edges(now)) evaluate(top);
        log_changes(top, now);
        if (!++steps) write_record(now, HEARTBEAT, 0), fflush(log_file);
    }
    write_record(context->gotFinish() ? sim_time() : end, HEARTBEAT, 0);
    return fclose(log_file);
}

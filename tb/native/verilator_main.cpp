// Verilator's main program under cocotb. Between cocotb's deadlines it runs the engine in a tight loop.
// Its one argument is the design's shared library. Verilator's plusargs come in $LEDVERIF_PLUSARGS.

#include <bit>
#include <cstdio>
#include <cstring>
#include <map>
#include <sstream>
#include <string>
#include <utility>

#include "fork_server.h"
#include "verilated.h"
#include "verilated_syms.h"
#include "verilated_vpi.h"
#include "verilator_design.h"

static VerilatedContext *context;
static Design *design;
double sc_time_stamp() { return 0; }  // Verilator asks only while the time is 0

// A public variable, reached through its address. Verilator stores bits little-endian, whatever the width.
struct Signal {
    uint8_t *bytes = nullptr;
    int bits = 0;

    explicit Signal(const std::string &path) {
        const size_t dot = path.rfind('.');
        // The model reads the top level's ports from the scope TOP; those in the module itself are copies.
        const bool top_level = path.find('.') == dot;
        const VerilatedScope *scope = context->scopeFind(top_level ? "TOP" : path.substr(0, dot).c_str());
        if (const VerilatedVar *var = scope ? scope->varFind(path.c_str() + dot + 1) : nullptr)
            bytes = static_cast<uint8_t *>(var->datap()), bits = var->entBits();
    }
    bool operator==(const Signal &) const = default;
    int width() const { return bits; }

    int64_t read(int lsb, int width) const {
        if (bits == 1) return *bytes;
        uint64_t word = 0;
        for (int byte = (lsb + width - 1) / 8; byte >= lsb / 8; --byte) word = word << 8 | bytes[byte];
        return word >> lsb % 8 & ((1ULL << width) - 1);
    }

    void write(int lsb, int width, uint32_t value) {
        if (bits == 1) return void(*bytes = value);
        uint64_t mask = ((1ULL << width) - 1) << lsb % 8, word = uint64_t(value) << lsb % 8;
        for (uint8_t *byte = bytes + lsb / 8; mask; ++byte, mask >>= 8, word >>= 8)
            *byte = (*byte & ~mask) | (word & mask);
    }
};

#include "engine.h"

struct WatchedBits {
    size_t watch;
    uint64_t mask = 0;
    bool whole = false;
};

// Watched ports lie side by side in memory, so a few aligned words tell whether any has changed.
struct WatchedWord {
    const uint8_t *address;
    uint64_t mask = 0, last = 0;
    std::vector<WatchedBits> watches;
};
static std::vector<WatchedWord> watched_words;

struct GatedClock {
    const Watch *watch;
    Lane pin, clock;
};
static std::vector<GatedClock> gated_clocks;
static bool words_stale = false;

static int64_t sim_time() { return context->time(); }
static void schedule_changed() {}
static void watches_changed() { words_stale = true; }

static void index_watches(int64_t now) {
    std::map<uintptr_t, WatchedWord> words;
    gated_clocks.clear();
    for (size_t number = 0; number < watches.size(); ++number) {
        const Watch &watch = watches[number];
        record(number, now);
        if (watch.clock >= 0) gated_clocks.push_back({&watch, watch.lane, lanes[watch.clock]});
        if (watch.clock >= 0 || watch.muted) continue;
        for (int bit = watch.lane.lsb; bit < watch.lane.lsb + watch.lane.width; ++bit) {
            const uintptr_t address = uintptr_t(watch.lane.signal.bytes + bit / 8);
            WatchedWord &word = words[address & ~uintptr_t(7)];
            if (word.watches.empty() || word.watches.back().watch != number) word.watches.push_back({number});
            WatchedBits &own = word.watches.back();
            word.mask |= own.mask |= 1ULL << (address % 8 * 8 + bit % 8);
            own.whole = std::popcount(own.mask) == watch.lane.width;
        }
    }
    watched_words.clear();
    for (auto &[address, word] : words) {
        word.address = reinterpret_cast<const uint8_t *>(address);
        std::memcpy(&word.last, word.address, 8);
        watched_words.push_back(word);
    }
    words_stale = false;
}

[[gnu::always_inline]] static inline void record_changes(int64_t now) {
    for (WatchedWord &word : watched_words) {
        uint64_t bits;
        std::memcpy(&bits, word.address, 8);
        const uint64_t changed = (bits ^ word.last) & word.mask;
        if (!changed) [[likely]]
            continue;
        word.last = bits;
        for (const auto &[watch, own, whole] : word.watches) {
            if (!(changed & own)) continue;
            if (!whole) record(watch, now);  // it spans two words
            else log_change(watch, now, (bits & own) >> std::countr_zero(own));
        }
    }
    for (const auto &[watch, pin, clock] : gated_clocks)
        if (pin.read() != (watch->last >> !clock.read() & 1)) [[unlikely]]
            record(watch - watches.data(), now);
}

static void call_value_callbacks() {
    while (VerilatedVpi::callValueCbs()) {}
}

// Evaluates until neither cocotb nor the player has anything left to write at this time.
static void settle() {
    for (bool written = true; written;) {
        design->eval_step();
        VerilatedVpi::clearEvalNeeded();
        call_value_callbacks();
        VerilatedVpi::callCbs(cbReadWriteSynch);
        VerilatedVpi::doInertialPuts();
        written = next_step(sim_time());
        call_value_callbacks();
        written |= VerilatedVpi::evalNeeded() || VerilatedVpi::hasCbs(cbReadWriteSynch) || next_step_time() <= sim_time();
    }
    design->end_step();
    VerilatedVpi::callCbs(cbReadOnlySynch);
    if (words_stale) index_watches(sim_time());
    record_changes(sim_time());
}

static bool python_is_listening() {
    return VerilatedVpi::hasCbs(cbValueChange) || VerilatedVpi::hasCbs(cbNextSimTime) ||
           VerilatedVpi::hasCbs(cbReadOnlySynch);
}

// Nearly all time is spent here, with one clock and nothing to play.
static void free_run(int64_t end) {
    Clock clock = clocks[0];  // copies can stay in registers
    if (clock.next >= end) return;
    const auto evaluate = design->evaluate;
    const auto clock_edge = design->clock_edge(clock.lane.signal.bytes);
    void *const argument = design->argument;
    for (int64_t now; (now = clock.next) < end;) {
        context->time(now);
        if (!clock_edge) clock.toggle(), evaluate(argument);
        else if (!clock_edge(argument, clock.advance()) && gated_clocks.empty()) continue;
        record_changes(now);
    }
    clocks[0] = clock;
}

static void run_until(int64_t deadline) {
    for (int64_t now = next_step_time(); now < deadline; now = next_step_time()) {
        context->time(now);
        while (next_step(now)) design->evaluate(design->argument);
        record_changes(now);
        if (clocks.size() == 1) free_run(std::min(deadline, next_edge()));
    }
}

static void load_design(const char *library) {
    std::istringstream plusargs(std::getenv("LEDVERIF_PLUSARGS") ?: "");
    for (std::string line; std::getline(plusargs, line);) {
        const char *plusarg = line.c_str();
        context->commandArgsAdd(1, &plusarg);
    }
    void *handle = dlopen(library, RTLD_NOW);
    if (!handle) std::fprintf(stderr, "%s\n", dlerror()), std::exit(1);
    design = reinterpret_cast<MakeDesign *>(dlsym(handle, "make_design"))(context);
}

// cocotb may end Python, and so a forked simulator, before the main loop has ended.
static void finish_design() {
    if (Design *ending = std::exchange(design, nullptr)) ending->final(), ending->write_files();
}

extern "C" {
void vlog_startup_routines_bootstrap();

void lv_python_wakes(int64_t) {}  // here Python goes first in any case

// Spares a forked simulator the taking apart of Python, which costs more than a short test.
void lv_exit() { finish_design(), std::fflush(nullptr), _exit(context->errorCount() ? 1 : 0); }
}

int main(int argc, char **argv) {
    context = new VerilatedContext;
    context->threads(1);
    context->commandArgs(argc, argv);
    context->fatalOnVpiError(false);
    vlog_startup_routines_bootstrap();  // a fork server stays in here, and its children go on
    load_design(argv[1]);

    VerilatedVpi::callCbs(cbStartOfSimulation);
    while (!context->gotFinish()) {
        settle();
        const int64_t deadline = std::min<uint64_t>(VerilatedVpi::cbNextDeadline(), NEVER);
        const bool listening = python_is_listening();
        if (context->gotFinish() || (deadline == NEVER && !listening)) break;
        if (!listening && !design->traced) run_until(deadline);

        const int64_t now = std::min(deadline, next_step_time());
        if (now == NEVER) break;
        context->time(now);
        VerilatedVpi::callCbs(cbNextSimTime);
        VerilatedVpi::callTimedCbs();
        // Before the evaluation, so that `await RisingEdge(clk)` sees the values from before the edge.
        toggle_clocks(now);
        call_value_callbacks();
    }

    finish_design();
    VerilatedVpi::callCbs(cbEndOfSimulation);
    return context->errorCount() ? 1 : 0;
}

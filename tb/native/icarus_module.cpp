// The engine as a VPI module for Icarus, loaded beside cocotb's.

#include <cstdint>
#include <set>
#include <vector>

#include "vpi_user.h"

struct Signal {
    vpiHandle handle;
    int bits;

    explicit Signal(const char *path)
        : handle(vpi_handle_by_name(const_cast<char *>(path), nullptr)), bits(handle ? vpi_get(vpiSize, handle) : 0) {}
    bool operator==(const Signal &) const = default;
    int width() const { return bits; }

    s_vpi_value get() const {
        s_vpi_value value{vpiVectorVal, {}};
        vpi_get_value(handle, &value);
        return value;
    }

    // -1 if any bit is X or Z.
    int64_t read(int lsb, int width) const {
        const s_vpi_vecval *words = get().value.vector;
        int64_t value = 0;
        for (int bit = lsb + width - 1; bit >= lsb; --bit) {
            if (words[bit / 32].bval >> bit % 32 & 1) return -1;
            value = value << 1 | (words[bit / 32].aval >> bit % 32 & 1);
        }
        return value;
    }

    void write(int lsb, int width, uint32_t level) {
        s_vpi_value value{vpiIntVal, {}};
        value.value.integer = level;
        std::vector<s_vpi_vecval> words;
        if (width != bits) {
            value = get();
            words.assign(value.value.vector, value.value.vector + (bits + 31) / 32);
            for (int bit = lsb; bit < lsb + width; ++bit, level >>= 1) {
                s_vpi_vecval &word = words[bit / 32];
                word.aval = (word.aval & ~(1U << bit % 32)) | (level & 1) << bit % 32;
                word.bval &= ~(1U << bit % 32);
            }
            value.value.vector = words.data();
        }
        vpi_put_value(handle, &value, nullptr, vpiNoDelay);
    }
};

#include "engine.h"
#include "fork_server.h"

static int64_t wake_time = NEVER;
static bool step_pending = false;
static std::set<int64_t> python_wake_times;
static std::vector<vpiHandle> change_callbacks;
static size_t watches_hooked = 0;
static std::vector<size_t> changed_watches;

static int64_t sim_time() {
    s_vpi_time time{vpiSimTime, 0, 0, 0};
    vpi_get_time(nullptr, &time);
    return int64_t(time.high) << 32 | time.low;
}

static void call_after(int reason, int64_t delay, PLI_INT32 (*routine)(p_cb_data)) {
    s_vpi_time time{vpiSimTime, uint32_t(delay >> 32), uint32_t(delay), 0};
    s_cb_data callback{reason, routine, nullptr, &time, nullptr, 0, nullptr};
    vpi_register_cb(&callback);
}

static PLI_INT32 on_settled(p_cb_data) {
    step_pending = false;
    next_step(sim_time());
    schedule_changed();
    return 0;
}

static PLI_INT32 on_wake(p_cb_data) {
    if (sim_time() != wake_time) return 0;  // an earlier wake-up took this one's place
    if (!python_wake_times.empty() && *python_wake_times.begin() <= wake_time) {
        // Python goes first, whichever was scheduled first, as it does on Verilator.
        python_wake_times.erase(python_wake_times.begin(), python_wake_times.upper_bound(wake_time));
        return call_after(cbAfterDelay, 0, on_wake), 0;
    }
    toggle_clocks(wake_time);
    wake_time = NEVER;
    schedule_changed();
    return 0;
}

static void schedule_changed() {
    const int64_t now = sim_time();
    const int64_t next = next_step_time();
    if (step_pending || next >= wake_time) return;
    if (next <= now) step_pending = true, call_after(cbReadWriteSynch, 0, on_settled);
    else wake_time = next, call_after(cbAfterDelay, next - now, on_wake);
}

static PLI_INT32 on_end_of_step(p_cb_data) {
    for (size_t watch : changed_watches)
        if (watch < watches.size()) record(watch, sim_time());
    changed_watches.clear();
    return 0;
}

static PLI_INT32 on_change(p_cb_data data) {
    const size_t watch = reinterpret_cast<size_t>(data->user_data);
    if (watches[watch].muted) return 0;
    if (changed_watches.empty()) call_after(cbReadOnlySynch, 0, on_end_of_step);
    changed_watches.push_back(watch);
    return 0;
}

static void hook(const Lane &lane, size_t watch) {
    s_vpi_time time{vpiSuppressTime, 0, 0, 0};
    s_vpi_value value{vpiSuppressVal, {}};
    s_cb_data callback{cbValueChange, on_change, lane.signal.handle, &time, &value, 0, reinterpret_cast<char *>(watch)};
    change_callbacks.push_back(vpi_register_cb(&callback));
}

static void watches_changed() {
    if (watches.empty()) {
        for (vpiHandle callback : change_callbacks) vpi_remove_cb(callback);
        change_callbacks.clear();
        watches_hooked = 0;
    }
    for (; watches_hooked < watches.size(); ++watches_hooked) {
        const Watch &watch = watches[watches_hooked];
        hook(watch.lane, watches_hooked);
        if (watch.clock >= 0) hook(lanes[watch.clock], watches_hooked);
    }
}

extern "C" {
void lv_python_wakes(int64_t delay) { python_wake_times.insert(sim_time() + delay); }

void (*vlog_startup_routines[])() = {nullptr};
}

// Clocks, the edge player and the edge recorder: all that would otherwise wake Python on every cycle.
// Python calls the lv_ functions through ctypes (tb/engine.py).
//
// Each simulator's source defines `Signal` first, then includes this file, then defines the three hooks below.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

static int64_t sim_time();
static void schedule_changed();  // a clock or a played edge may now be due sooner
static void watches_changed();

constexpr int64_t NEVER = INT64_MAX;

// Up to 32 bits of a signal.
struct Lane {
    Signal signal;
    int lsb, width;
    int64_t read() const { return signal.read(lsb, width); }
    void write(uint32_t value) { signal.write(lsb, width, value); }
};

// Toggle k is at start + floor(k / (2 hz)), as in models/clock.py.
struct Clock {
    Lane lane;
    int64_t next, toggles_per_second, whole, rest;
    bool on_pin;  // it is the host's, not a core's own oscillator
    int64_t error = 0;
    bool level = false;

    bool advance() {
        next += whole;
        if ((error += rest) >= toggles_per_second) error -= toggles_per_second, ++next;
        return level = !level;
    }
    void toggle() { lane.write(advance()); }
};

struct Edge {
    int64_t time;
    uint32_t lane : 31, strobe : 1;
    uint32_t value;
    bool operator<(const Edge &other) const { return time != other.time ? time < other.time : strobe > other.strobe; }
};

struct Watch {
    Lane lane;
    int clock;  // for a gated clock, the lane of the clock that it follows; else -1
    int64_t last;
    bool muted = false;
};

// All watches share one log, which is much kinder to the cache. Each instant's changes lie together in it.
// Bit-fields would be read before they are written, and so fault each fresh page of the log twice.
struct Change {
    int64_t packed;
    Change(size_t watch, int64_t value) : packed(value << 24 | watch) {}
    size_t watch() const { return packed & 0xffffff; }
    int64_t value() const { return packed >> 24; }
};

struct Instant {
    int64_t time;
    size_t first_change;
};

static std::vector<Lane> lanes;
static std::vector<Clock> clocks;
static std::vector<Watch> watches;
static std::vector<Change> changes;
static std::vector<Instant> instants;
static std::vector<Edge> edges;
static size_t edges_played = 0;

static inline int64_t next_toggle() {
    int64_t next = NEVER;
    for (const Clock &clock : clocks) next = std::min(next, clock.next);
    return next;
}

// Toggles the cores' clocks that are due; or, if there are none, those on pins. So settle, and call again.
static inline bool toggle_clocks(int64_t now) {
    for (const bool on_pin : {false, true}) {
        bool toggled = false;
        for (Clock &clock : clocks)
            if (clock.next == now && clock.on_pin == on_pin) clock.toggle(), toggled = true;
        if (toggled) return true;
    }
    return false;
}

static inline int64_t next_edge() { return edges_played < edges.size() ? edges[edges_played].time : NEVER; }

// Plays the edges that are due, but holds data back from a strobe that rises. So settle, and call again.
static inline bool play_edges(int64_t now) {
    const size_t first = edges_played;
    for (bool risen = false; next_edge() <= now; ++edges_played) {
        const Edge &edge = edges[edges_played];
        if (risen && !edge.strobe) break;
        risen |= edge.strobe && edge.value;
        lanes[edge.lane].write(edge.value);
    }
    return edges_played != first;
}

// An instant has steps, and each settles before the next: cores' clocks, clocks on pins, strobes, data.
static inline bool next_step(int64_t now) { return toggle_clocks(now) || play_edges(now); }
static inline int64_t next_step_time() { return std::min(next_toggle(), next_edge()); }

[[gnu::always_inline]] static inline void log_change(size_t watch, int64_t now, int64_t value) {
    if (instants.empty() || instants.back().time != now) instants.push_back({now, changes.size()});
    changes.emplace_back(watch, watches[watch].last = value);
}

// Called once a time step has settled, so glitches of no width are never seen.
static inline void record(size_t number, int64_t now) {
    Watch &watch = watches[number];
    int64_t value = watch.lane.read();
    if (watch.clock >= 0 && value >= 0) {
        const int half = lanes[watch.clock].read() ? 1 : 2;
        value = (std::max<int64_t>(watch.last, 0) & ~half) | (value ? half : 0);
    }
    if (value != watch.last && !watch.muted) log_change(number, now, value);
}

// Room costs no memory until it is written. It spares the copies of growing, and huge pages spare the faults.
static void reserve_log() {
    changes.reserve(1 << 22);
#ifdef MADV_HUGEPAGE
    const uintptr_t page = uintptr_t(changes.data()) & -uintptr_t(getpagesize());
    madvise(reinterpret_cast<void *>(page), changes.capacity() * sizeof(Change), MADV_HUGEPAGE);
#endif
}

// Changes at this very instant stay in the log, for the next window.
static size_t changes_ready() {
    return !instants.empty() && instants.back().time == sim_time() ? instants.back().first_change : changes.size();
}

extern "C" {

// The width of a signal, or 0 if there is none of that name.
int lv_width(const char *path) { return Signal(path).width(); }

int lv_lane(const char *path, int lsb, int width) {
    lanes.push_back({Signal(path), lsb, width});
    return lanes.size() - 1;
}

int64_t lv_read(int lane) { return lanes[lane].read(); }

// The lane must be low. A rate of 0 stops its clock.
void lv_clock(int lane, int64_t hz, int64_t start, int on_pin = false) {
    constexpr int64_t SECOND = 1'000'000'000'000;
    const Lane &target = lanes[lane];
    std::erase_if(clocks, [&](const Clock &c) { return c.lane.signal == target.signal && c.lane.lsb == target.lsb; });
    if (hz) clocks.push_back({target, start, 2 * hz, SECOND / (2 * hz), SECOND % (2 * hz), bool(on_pin)});
    schedule_changed();
}

void lv_play(int lane, const int64_t *times, const int64_t *values, int64_t count, int64_t origin, int strobe = false) {
    edges.erase(edges.begin(), edges.begin() + edges_played);
    edges_played = 0;
    for (int64_t i = 0; i < count; ++i) edges.push_back({origin + times[i], uint32_t(lane), bool(strobe), uint32_t(values[i])});
    std::inplace_merge(edges.begin(), edges.end() - count, edges.end());
    schedule_changed();
}

int64_t lv_next_edge() { return next_edge(); }
int64_t lv_last_edge() { return edges_played < edges.size() ? edges.back().time : -1; }

// Watches are numbered in the order of these calls. Gives the starting value.
int64_t lv_watch(int lane, int clock) {
    const int64_t level = lanes[lane].read();
    watches.push_back({lanes[lane], clock, clock >= 0 && level > 0 ? 3 : level});
    watches_changed();
    return watches.back().last;
}

void lv_mute(int watch, int muted) {
    watches[watch].muted = muted;
    watches_changed();
}

// How many changes each watch has recorded before now.
void lv_count(int64_t *counts) {
    std::fill_n(counts, watches.size(), 0);
    for (const Change &change : std::span(changes).first(changes_ready())) ++counts[change.watch()];
}

// Hands those changes over, one watch after another.
void lv_drain(const int64_t *counts, int64_t origin, int64_t *times, int64_t *values) {
    std::vector<int64_t> ends(watches.size());
    int64_t total = 0;
    for (int64_t &end : ends) end = total += *counts++;
    for (int64_t index = total, instant = instants.size() - 1; index--;) {
        while (instants[instant].first_change > size_t(index)) --instant;
        const int64_t place = --ends[changes[index].watch()];
        times[place] = instants[instant].time - origin, values[place] = changes[index].value();
        // A cascade has more runs of writes than the processor can follow by itself.
        const int64_t soon = std::max<int64_t>(place - 16, 0);
        __builtin_prefetch(times + soon, 1), __builtin_prefetch(values + soon, 1);
    }
    changes.erase(changes.begin(), changes.begin() + total);
    instants.clear();
    if (!changes.empty()) instants.push_back({sim_time(), 0});
}

// Forgets everything, for the next test.
void lv_clear() {
    lanes.clear(), clocks.clear(), watches.clear(), changes.clear(), instants.clear(), edges.clear();
    reserve_log();
    edges_played = 0;
    watches_changed();
}
}

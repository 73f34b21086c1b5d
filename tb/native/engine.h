// Clocks, the edge player and the edge recorder: all that would otherwise wake Python on every cycle.
// Python calls the lv_ functions through ctypes (tb/engine.py).
//
// Each simulator's source defines `Signal` first, then includes this file, then defines the three hooks below.
#pragma once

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
    int64_t next, toggles_per_second, whole, rest, error = 0;
    bool level = false;

    void toggle() {
        lane.write(level = !level);
        next += whole;
        if ((error += rest) >= toggles_per_second) error -= toggles_per_second, ++next;
    }
};

struct Edge {
    int64_t time;
    int32_t lane;
    uint32_t value;
    bool operator<(const Edge &other) const { return time < other.time; }
};

struct Watch {
    Lane lane;
    int clock;  // for a gated clock, the lane of the clock that it follows; else -1
    int64_t last;
    bool muted = false;
};

// All watches share one log, in time order: writing in one place is much kinder to the cache.
struct Change {
    int64_t time;
    int64_t value : 40, watch : 24;
};

static std::vector<Lane> lanes;
static std::vector<Clock> clocks;
static std::vector<Watch> watches;
static std::vector<Change> changes;
static std::vector<Edge> edges;
static size_t edges_played = 0;

static inline int64_t next_toggle() {
    int64_t next = NEVER;
    for (const Clock &clock : clocks) next = std::min(next, clock.next);
    return next;
}

static inline bool toggle_clocks(int64_t now) {
    bool toggled = false;
    for (Clock &clock : clocks)
        if (clock.next == now) clock.toggle(), toggled = true;
    return toggled;
}

static inline int64_t next_edge() { return edges_played < edges.size() ? edges[edges_played].time : NEVER; }

static inline bool play_edges(int64_t now) {
    const size_t first = edges_played;
    for (; next_edge() <= now; ++edges_played) lanes[edges[edges_played].lane].write(edges[edges_played].value);
    return edges_played != first;
}

// Called once a time step has settled, so glitches of no width are never seen.
static inline void record(size_t number, int64_t now) {
    Watch &watch = watches[number];
    int64_t value = watch.lane.read();
    if (watch.clock >= 0 && value >= 0) {
        const int half = lanes[watch.clock].read() ? 1 : 2;
        value = (std::max<int64_t>(watch.last, 0) & ~half) | (value ? half : 0);
    }
    if (value == watch.last || watch.muted) return;
    changes.push_back({now, watch.last = value, int64_t(number)});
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
void lv_clock(int lane, int64_t hz, int64_t start) {
    constexpr int64_t SECOND = 1'000'000'000'000;
    const Lane &target = lanes[lane];
    std::erase_if(clocks, [&](const Clock &c) { return c.lane.signal == target.signal && c.lane.lsb == target.lsb; });
    if (hz) clocks.push_back({target, start, 2 * hz, SECOND / (2 * hz), SECOND % (2 * hz)});
    schedule_changed();
}

void lv_play(int lane, const int64_t *times, const int64_t *values, int64_t count, int64_t origin) {
    edges.erase(edges.begin(), edges.begin() + edges_played);
    edges_played = 0;
    for (int64_t i = 0; i < count; ++i) edges.push_back({origin + times[i], lane, uint32_t(values[i])});
    std::inplace_merge(edges.begin(), edges.end() - count, edges.end());
    schedule_changed();
}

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

// How many changes each watch has recorded before `end`.
void lv_count(int64_t end, int64_t *counts) {
    std::fill_n(counts, watches.size(), 0);
    for (const Change &change : changes) counts[change.watch] += change.time < end;
}

// Hands those changes over, one watch after another.
void lv_drain(const int64_t *counts, int64_t origin, int64_t *times, int64_t *values) {
    std::vector<int64_t> places(watches.size());
    int64_t total = 0;
    for (int64_t &place : places) place = total, total += *counts++;
    for (const Change &change : std::span(changes).first(total)) {
        const int64_t place = places[change.watch]++;
        times[place] = change.time - origin, values[place] = change.value;
    }
    changes.erase(changes.begin(), changes.begin() + total);
}

// Forgets everything, for the next test.
void lv_clear() {
    lanes.clear(), clocks.clear(), watches.clear(), changes.clear(), edges.clear();
    changes.reserve(1 << 22);  // costs no memory until it is written, and spares the copies of growing
    edges_played = 0;
    watches_changed();
}
}

// A Verilated design, as a shared library gives it to the main program, which is thus built once for all designs.
#pragma once

class VerilatedContext;

struct Design {
    // Settles the design as eval_step() does.
    void (*evaluate)(void *argument);
    void *argument;
    bool traced;

    // Drives this one-bit input and settles, given that nothing else has changed. It gives false if nothing but
    // the clock itself can have changed. Null where there is no such shortcut.
    using ClockEdge = bool (*)(void *argument, bool level);
    virtual ClockEdge clock_edge(const void *input) = 0;

    virtual void eval_step() = 0;
    virtual void end_step() = 0;  // also dumps the waves
    virtual void final() = 0;
    virtual void write_files() = 0;
};

using MakeDesign = Design *(VerilatedContext *);

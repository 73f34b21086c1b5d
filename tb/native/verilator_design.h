// A Verilated design, as a shared library gives it to the main program, which is thus built once for all designs.
#pragma once

class VerilatedContext;

struct Design {
    // Settles the design as eval_step() does, and is the only call in the tight loop.
    void (*evaluate)(void *argument);
    void *argument;
    bool traced;

    virtual void eval_step() = 0;
    virtual void end_step() = 0;  // also dumps the waves
    virtual void final() = 0;
    virtual void write_files() = 0;
};

using MakeDesign = Design *(VerilatedContext *);

// Compiled together with each Verilated design.

#include "verilator_design.h"

#include "Vtop.h"
#include "shortcuts.h"  // from flows/toolchain/shortcuts.py
#if VM_COVERAGE
#include "verilated_cov.h"
#endif
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

namespace {

#ifdef CLOCK_CASES
// The root's evaluation, less the logic that follows from the inputs.
inline void run_triggered(Vtop___024root *root) {
    for (int turn = 0; turn < 100; ++turn)
        if (!Vtop___024root___eval_phase__act(root) && !Vtop___024root___eval_phase__nba(root)) return;
    Vtop___024root___eval(root);  // which reports a design that never settles
}

// SETTLED changes nothing: it tells the compiler that the other signals have no edge, so only the clock's is sought.
template <class Drive>
[[gnu::flatten]] bool find_edge(Vtop___024root &vlSelfRef, Drive drive) {
    SETTLED;
    drive();
    return Vtop___024root___eval_phase__act(&vlSelfRef);
}

// Where no flip-flop acts on the clock's fall, the fall need only be remembered.
#define CLOCK_CASE(port, fall_matters, only_copies, its_logic, remember)                    \
    if (input == &top.rootp->port)                                                          \
        return [](void *root, bool level) {                                                 \
            auto &vlSelfRef = *static_cast<Vtop___024root *>(root);                         \
            const auto drive = [&] { vlSelfRef.port = level; its_logic; };                  \
            if (!level && !fall_matters) {                                                  \
                drive();                                                                    \
                remember;                                                                   \
                return !only_copies;                                                        \
            }                                                                               \
            if (!find_edge(vlSelfRef, drive)) Vtop___024root___eval_phase__nba(&vlSelfRef); \
            return run_triggered(&vlSelfRef), true;                                         \
        };
#else
#define CLOCK_CASES
#endif

class VerilatedDesign final : public Design {
    Vtop top;
#if VM_TRACE
    VerilatedVcdC waves;
#endif

  public:
    explicit VerilatedDesign(VerilatedContext *context) : top(context, "") {
        traced = VM_TRACE;
#ifdef HAS_ROOT_EVAL
        // A private function, without the mutex and the threads' message queue that eval_step() visits each time.
        argument = top.rootp;
        evaluate = [](void *root) { Vtop___024root___eval(static_cast<Vtop___024root *>(root)); };
#else
        argument = &top;
        evaluate = [](void *top) { static_cast<Vtop *>(top)->eval_step(); };
#endif
#if VM_TRACE
        top.trace(&waves, 99);
        waves.open("waves.vcd");
#endif
    }

    ClockEdge clock_edge(const void *input) override {
        CLOCK_CASES
        return nullptr;
    }

    void eval_step() override { top.eval_step(); }

    void end_step() override {
        top.eval_end_step();
#if VM_TRACE
        waves.dump(top.contextp()->time());
#endif
    }

    void final() override { top.final(); }

    void write_files() override {
#if VM_TRACE
        waves.close();
#endif
#if VM_COVERAGE
        top.contextp()->coveragep()->write();
#endif
    }
};

}  // namespace

extern "C" Design *make_design(VerilatedContext *context) {
    context->traceEverOn(VM_TRACE);
    return new VerilatedDesign(context);
}

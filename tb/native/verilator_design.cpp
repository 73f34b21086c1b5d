// Compiled together with each Verilated design.

#include "verilator_design.h"

#include "Vtop.h"
#if VM_COVERAGE
#include "verilated_cov.h"
#endif
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

namespace {

class VerilatedDesign final : public Design {
    Vtop top;
#if VM_TRACE
    VerilatedVcdC waves;
#endif

  public:
    explicit VerilatedDesign(VerilatedContext *context) : top(context, "") {
        traced = VM_TRACE;
#if HAS_ROOT_EVAL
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

extern "C" [[gnu::visibility("default")]] Design *make_design(VerilatedContext *context) {
    context->traceEverOn(VM_TRACE);
    return new VerilatedDesign(context);
}

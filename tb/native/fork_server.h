// Hands a simulator that has started Python, and has yet to load its design, to tb/fork_server.py.
#pragma once

#include <dlfcn.h>

#include <cstdlib>

// cocotb calls this when GPI_USERS names it. It returns only in the forked children.
extern "C" void lv_serve() {
    const auto python = [](const char *name) { return dlsym(RTLD_DEFAULT, name); };
    const int lock = reinterpret_cast<int (*)()>(python("PyGILState_Ensure"))();
    const auto run = reinterpret_cast<int (*)(const char *)>(python("PyRun_SimpleString"));
    if (run("__import__('ledverif.tb.fork_server').tb.fork_server.serve()")) std::exit(1);
    reinterpret_cast<void (*)(int)>(python("PyGILState_Release"))(lock);
}

/* The Python runtime: packaging/slave.py runs the physics, in the Python that the host has.

   The few functions of Python's stable interface are looked up by name, so the binary needs no Python to link
   or to load, and suits every version. */
#include <stdatomic.h>
#include <stdio.h>

#include "instance.h"
#include "loader.h"

extern const char slave_source[];

typedef struct Object Object;
enum { FILE_INPUT = 257 };

#define PYTHON_FUNCTIONS(X)                                                                            \
    X(int, Py_IsInitialized, void)                                                                     \
    X(void, Py_InitializeEx, int)                                                                      \
    X(void *, PyEval_SaveThread, void)                                                                 \
    X(int, PyGILState_Ensure, void)                                                                    \
    X(void, PyGILState_Release, int)                                                                   \
    X(Object *, Py_CompileString, const char *, const char *, int)                                     \
    X(Object *, PyEval_EvalCode, Object *, Object *, Object *)                                         \
    X(Object *, Py_BuildValue, const char *, ...)                                                      \
    X(Object *, PyDict_GetItemString, Object *, const char *)                                          \
    X(Object *, PyObject_CallFunction, Object *, const char *, ...)                                    \
    X(Object *, PyObject_CallMethod, Object *, const char *, const char *, ...)                        \
    X(char *, PyBytes_AsString, Object *)                                                              \
    X(void, PyErr_Clear, void)                                                                         \
    X(void, Py_DecRef, Object *)

typedef struct {
#define DECLARE(result, name, ...) result (*name)(__VA_ARGS__);
    PYTHON_FUNCTIONS(DECLARE)
    Object *slave;
    char message[900];
} Bridge;

/* On Windows, a host that has loaded no Python gets the one on its PATH. It stays loaded. */
static bool find_python(Bridge *python) {
#ifdef _WIN32
    void *library = LoadLibraryExW(L"python3.dll", NULL, 0);
#else
    void *library = open_library(NULL);
#endif
#define FIND(result, name, ...) &&(python->name = (result (*)(__VA_ARGS__))find_symbol(library, #name))
    return library PYTHON_FUNCTIONS(FIND);
}

/* A host that has loaded Python's library need not have started it. */
static void start_python(Bridge *python) {
    static atomic_flag busy = ATOMIC_FLAG_INIT;
    while (atomic_flag_test_and_set(&busy)) continue;
    if (!python->Py_IsInitialized()) {
        python->Py_InitializeEx(0 /* the host keeps its signal handlers */);
        python->PyEval_SaveThread();
    }
    atomic_flag_clear(&busy);
}

static Object *new_slave(Bridge *python) {
    Object *code = python->Py_CompileString(slave_source, "slave.py", FILE_INPUT);
    Object *names = code ? python->Py_BuildValue("{ss}", "__name__", "solarfmu_slave") : NULL;
    Object *done = names ? python->PyEval_EvalCode(code, names, names) : NULL;
    Object *slave = done ? python->PyObject_CallFunction(python->PyDict_GetItemString(names, "Slave"), NULL) : NULL;
    python->Py_DecRef(done);
    python->Py_DecRef(names);
    python->Py_DecRef(code);
    return slave;
}

/* Take the answer of one of the slave's methods, and give back the interpreter's lock. */
static const char *outcome(Bridge *python, Object *answer, int lock) {
    const char *text = answer ? python->PyBytes_AsString(answer) : NULL;
    if (!text) python->PyErr_Clear();
    const char *otherwise = python->slave ? "Python was interrupted" : "this FMU needs Python 3.11 or later";
    snprintf(python->message, sizeof python->message, "%s", text ? text : otherwise);
    python->Py_DecRef(answer);
    python->PyGILState_Release(lock);
    return python->message[0] ? python->message : NULL;
}

const char *runtime_open(Instance *instance, const char *resource_uri) {
    char folder[LONGEST_PATH];
    if (!decode_uri(resource_uri, folder)) return BAD_RESOURCE_URI;
    Bridge *python = instance->runtime = calloc(1, sizeof *python);
    if (!python) return "out of memory";
    if (!find_python(python)) return "this FMU needs a host that has Python loaded; build the native runtime for others";
    start_python(python);
    const int lock = python->PyGILState_Ensure();
    const unsigned long long address = (uintptr_t)instance->record;
    if (!(python->slave = new_slave(python))) return outcome(python, NULL, lock);
    return outcome(python, python->PyObject_CallMethod(python->slave, "load", "yK", folder, address), lock);
}

void runtime_close(Instance *instance) {
    Bridge *python = instance->runtime;
    if (python && python->slave && python->Py_IsInitialized()) {
        const int lock = python->PyGILState_Ensure();
        python->Py_DecRef(python->slave);
        python->PyGILState_Release(lock);
    }
    free(python);
}

NO_STATE_BESIDES_THE_RECORD

const char *runtime_initialize(Instance *instance) {
    Bridge *python = instance->runtime;
    const int lock = python->PyGILState_Ensure();
    return outcome(python, python->PyObject_CallMethod(python->slave, "run", "s", "initialize"), lock);
}

const char *runtime_step(Instance *instance, double time, double dt) {
    Bridge *python = instance->runtime;
    const int lock = python->PyGILState_Ensure();
    return outcome(python, python->PyObject_CallMethod(python->slave, "run", "sdd", "step", time, dt), lock);
}

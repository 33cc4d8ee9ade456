/* An FMI 2.0 host with no Python: host JOBS RESULTS THREADS

   For each FMU in the file JOBS it loads the library and takes the listed steps. It takes their second half
   again from a restored state, then all of them in each of THREADS instances at once, and fails unless the
   outputs are the same bit for bit. It writes a line of outputs for each FMU to RESULTS.

   A job is a line each for the library, the resource URI and the GUID. Numbers follow: the counts of inputs,
   outputs and steps; the start time; each variable's type (0 Real, 1 Integer, 2 Boolean) and value
   reference; and each step's length and inputs. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2FunctionTypes.h"

#ifdef _WIN32
#include <windows.h>
static void *load(const char *path) {
    wchar_t wide[4096];
    return MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, 4096) ? LoadLibraryW(wide) : NULL;
}
#define find(library, name) (void *)GetProcAddress(library, name)
#define unload FreeLibrary
typedef HANDLE Thread;
#define START(thread, function, argument) (thread = CreateThread(NULL, 0, (void *)function, argument, 0, NULL))
#define JOIN(thread) WaitForSingleObject(thread, INFINITE)
#else
#include <dlfcn.h>
#include <pthread.h>
#define load(path) dlopen(path, RTLD_NOW | RTLD_LOCAL)
#define find dlsym
#define unload dlclose
typedef pthread_t Thread;
#define START(thread, function, argument) !pthread_create(&thread, NULL, function, argument)
#define JOIN(thread) pthread_join(thread, NULL)
#endif

#define FUNCTIONS(X)                                                                                   \
    X(Instantiate) X(SetupExperiment) X(EnterInitializationMode) X(ExitInitializationMode) X(DoStep)   \
    X(SetReal) X(SetInteger) X(SetBoolean) X(GetReal) X(GetInteger) X(GetBoolean) X(GetFMUstate)       \
    X(SetFMUstate) X(FreeFMUstate) X(SerializedFMUstateSize) X(SerializeFMUstate)                      \
    X(DeSerializeFMUstate) X(Terminate) X(FreeInstance)
#define DECLARE(name) static fmi2##name##TYPE *name;
FUNCTIONS(DECLARE)

static char path[4096], uri[4096], guid[128];
static int inputs, outputs, steps;
static double start, *variables, *rows;

#define REQUIRE(condition)                                                                             \
    if (!(condition)) fprintf(stderr, "%s: failed: %s\n", path, #condition), exit(1)
#define OK(call) REQUIRE((call) == fmi2OK)

static void logger(void *environment, fmi2String name, fmi2Status status, fmi2String category,
                   fmi2String message, ...) {
    va_list arguments;
    va_start(arguments, message);
    vfprintf(stderr, message, arguments);
    va_end(arguments);
    fputc('\n', stderr);
}

static double *read_numbers(FILE *file, int count) {
    double *numbers = calloc(count + 1, sizeof *numbers);
    for (int i = 0; i < count; i++) REQUIRE(fscanf(file, "%lf ", &numbers[i]) == 1);
    return numbers;
}

static void take_steps(fmi2Component fmu, int first, int last, double *results) {
    double time = start;
    for (int k = 0; k < last; time += rows[k++ * (inputs + 1)]) {
        if (k < first) continue;
        const double *row = &rows[k * (inputs + 1)];
        for (int i = 0; i < inputs; i++) {
            const fmi2ValueReference reference = variables[2 * i + 1];
            const int type = variables[2 * i];
            OK(type ? (type == 1 ? SetInteger : SetBoolean)(fmu, &reference, 1, &(int){row[i + 1]})
                    : SetReal(fmu, &reference, 1, &row[i + 1]));
        }
        OK(DoStep(fmu, time, row[0], fmi2False));
        for (int i = 0; i < outputs; i++) {
            const fmi2ValueReference reference = variables[2 * (inputs + i) + 1];
            const int type = variables[2 * (inputs + i)];
            double *result = &results[k * outputs + i];
            int whole;
            OK(type ? (type == 1 ? GetInteger : GetBoolean)(fmu, &reference, 1, &whole)
                    : GetReal(fmu, &reference, 1, result));
            if (type) *result = whole;
        }
    }
}

static void *simulate(void *results) {
    static const fmi2CallbackFunctions callbacks = {logger, calloc, free, NULL, NULL};
    fmi2Component fmu = Instantiate("host", fmi2CoSimulation, guid, uri, &callbacks, fmi2False, fmi2False);
    REQUIRE(fmu);
    OK(SetupExperiment(fmu, fmi2False, 0, start, fmi2False, 0));
    OK(EnterInitializationMode(fmu));
    OK(ExitInitializationMode(fmu));
    take_steps(fmu, 0, steps / 2, results);

    fmi2FMUstate state = NULL, copy = NULL;
    size_t length, size = steps * outputs * sizeof(double);
    OK(GetFMUstate(fmu, &state));
    OK(SerializedFMUstateSize(fmu, state, &length));
    char *bytes = malloc(length);
    OK(SerializeFMUstate(fmu, state, bytes, length));
    OK(DeSerializeFMUstate(fmu, bytes, length, &copy));
    take_steps(fmu, steps / 2, steps, results);

    double *again = memcpy(malloc(size), results, size);
    OK(SetFMUstate(fmu, copy));
    take_steps(fmu, steps / 2, steps, again);
    REQUIRE(!memcmp(results, again, size));

    OK(FreeFMUstate(fmu, &state));
    OK(FreeFMUstate(fmu, &copy));
    OK(Terminate(fmu));
    FreeInstance(fmu);
    free(again);
    free(bytes);
    return NULL;
}

int main(int count, char **arguments) {
    REQUIRE(count == 4);
    FILE *jobs = fopen(arguments[1], "r"), *out = fopen(arguments[2], "w");
    const int thread_count = atoi(arguments[3]);
    Thread threads[64];
    REQUIRE(jobs && out && thread_count <= 64);
    while (fscanf(jobs, " %4095[^\n] %4095[^\n] %127s %d %d %d %lf", path, uri, guid, &inputs, &outputs, &steps,
                  &start) == 7) {
        variables = read_numbers(jobs, 2 * (inputs + outputs));
        rows = read_numbers(jobs, steps * (inputs + 1));
        void *library = load(path);
        REQUIRE(library);
#define FIND(name) REQUIRE(name = find(library, "fmi2" #name));
        FUNCTIONS(FIND)

        const int size = steps * outputs;
        double *results = calloc((thread_count + 1) * size, sizeof *results);
        simulate(results);
        for (int t = 0; t < thread_count; t++) REQUIRE(START(threads[t], simulate, results + (t + 1) * size));
        for (int t = 0; t < thread_count; t++) JOIN(threads[t]);
        for (int t = 1; t <= thread_count; t++)
            REQUIRE(!memcmp(results, results + t * size, size * sizeof *results));
        for (int i = 0; i < size; i++) fprintf(out, "%.17g%c", results[i], i + 1 < size ? ' ' : '\n');
        unload(library);
        free(results);
        free(rows);
        free(variables);
    }
    fclose(jobs);
    return fclose(out);
}

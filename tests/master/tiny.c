/* A co-simulation FMU that shares nothing with solarfmu's own, as another tool might write it. tests/tiny.py
   holds its variables. With BARE it lacks the functions that its description says it does not support. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2Functions.h"

enum { U, Y, GAIN, BIAS, SQUARE, THRESHOLD, FAIL_AT, INTEGRAL, REALS };
enum { N_IN, N_OUT, STEPS, LETTERS, INTEGERS };
enum { B_IN, B_OUT, BELOW, BOOLEANS };

typedef struct {
    double real[REALS];
    int integer[INTEGERS], boolean[BOOLEANS];
} State;

typedef struct {
    State state;
    int steps; /* no part of the state, so that it counts repeated steps too */
    char label[512];
    const fmi2CallbackFunctions *host;
} Tiny;

#define S (((Tiny *)c)->state)

fmi2Status fmi2Reset(fmi2Component c) {
    S = (State){.real = {[GAIN] = 1, [FAIL_AT] = 1e30}};
    return fmi2OK;
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible, fmi2Boolean logging) {
    Tiny *tiny = calloc(1, sizeof *tiny);
    tiny->host = host;
    fmi2Reset(tiny);
    return tiny;
}

void fmi2FreeInstance(fmi2Component c) { free(c); }

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real dt, fmi2Boolean no_rollback) {
    Tiny *tiny = c;
    const double u = S.real[U];
    if (time >= S.real[FAIL_AT]) {
        tiny->host->logger(tiny->host->componentEnvironment, "tiny", fmi2Error, "logStatusError",
                           "#r0# is %.2f at %g s in step %d of %s, 100%% wrong", u, time, -7, "the run");
        return fmi2Error;
    }
    S.real[Y] = S.real[BIAS] + S.real[GAIN] * u + S.real[SQUARE] * u * u;
    S.real[INTEGRAL] += u * dt;
    S.integer[N_OUT] = S.integer[N_IN] - 1;
    S.integer[STEPS] = ++tiny->steps;
    S.integer[LETTERS] = (int)strlen(tiny->label);
    S.boolean[B_OUT] = !S.boolean[B_IN];
    S.boolean[BELOW] = u < S.real[THRESHOLD];
    return fmi2OK;
}

#define ACCESS(Kind, array)                                                                            \
    fmi2Status fmi2Get##Kind(fmi2Component c, const fmi2ValueReference r[], size_t n, fmi2##Kind v[]) { \
        while (n--) v[n] = S.array[r[n]];                                                              \
        return fmi2OK;                                                                                 \
    }                                                                                                  \
    fmi2Status fmi2Set##Kind(fmi2Component c, const fmi2ValueReference r[], size_t n, const fmi2##Kind v[]) { \
        while (n--) S.array[r[n]] = v[n];                                                              \
        return fmi2OK;                                                                                 \
    }
ACCESS(Real, real)
ACCESS(Integer, integer)
ACCESS(Boolean, boolean)

fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference r[], size_t n, const fmi2String v[]) {
    snprintf(((Tiny *)c)->label, sizeof ((Tiny *)c)->label, "%s", v[0]);
    return fmi2OK;
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

#define RETURNS(status, function, ...) fmi2Status function(fmi2Component c, ##__VA_ARGS__) { return status; }
RETURNS(fmi2OK, fmi2SetDebugLogging, fmi2Boolean on, size_t n, const fmi2String categories[])
RETURNS(fmi2OK, fmi2SetupExperiment, fmi2Boolean a, fmi2Real b, fmi2Real start, fmi2Boolean d, fmi2Real e)
RETURNS(fmi2OK, fmi2EnterInitializationMode)
RETURNS(fmi2OK, fmi2ExitInitializationMode)
RETURNS(fmi2OK, fmi2Terminate)
RETURNS(fmi2Error, fmi2GetString, const fmi2ValueReference r[], size_t n, fmi2String v[])

#ifndef BARE
fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *saved) {
    if (!*saved) *saved = malloc(sizeof(State));
    *(State *)*saved = S;
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate saved) {
    S = *(State *)saved;
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *saved) {
    free(*saved);
    *saved = NULL;
    return fmi2OK;
}
#endif

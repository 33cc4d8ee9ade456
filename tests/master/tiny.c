/* A co-simulation FMU that shares nothing with solarfmu's own, as another tool might write it. tests/tiny.py
   holds its variables. With BARE it lacks the functions that its description says it does not support. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2Functions.h"

enum { U, Y, GAIN, BIAS, SQUARE, THRESHOLD, FAIL_AT, INTEGRAL, Y_START, WARN_AT, END_AT, END_ABOVE, NAN_AT,
       LONGEST, REALS };
enum { N_IN, N_OUT, STEPS, LETTERS, FAIL_WITH, STARTS, INTEGERS };
enum { B_IN, B_OUT, BELOW, BOOLEANS };
enum { FROM_NOTHING, AT_ONCE, ON_LEAVING }; /* when y first follows u */

typedef struct {
    double real[REALS];
    int integer[INTEGERS], boolean[BOOLEANS], initializing, ended;
} State;

typedef struct {
    State state;
    int steps; /* no part of the state, so that it counts repeated steps too */
    char label[512], trace[512];
    const fmi2CallbackFunctions *host;
} Tiny;

#define S (((Tiny *)c)->state)

#ifdef _WIN32
#include "loader.h"
static FILE *append_to(const char *path) {
    wchar_t wide[LONGEST_PATH];
    return MultiByteToWideChar(UTF8_CODE_PAGE, 0, path, -1, wide, LONGEST_PATH) ? _wfopen(wide, L"a") : NULL;
}
#else
#define append_to(path) fopen(path, "a")
#endif

/* Adds a call to the file `trace`. */
static fmi2Status traced(Tiny *tiny, const char *call) {
    FILE *file = *tiny->trace ? append_to(tiny->trace) : NULL;
    if (file) fprintf(file, "%s\n", call), fclose(file);
    return fmi2OK;
}

static void follow(fmi2Component c) {
    S.real[Y] = S.real[BIAS] + S.real[GAIN] * S.real[U] + S.real[SQUARE] * S.real[U] * S.real[U];
    S.boolean[BELOW] = S.real[U] < S.real[THRESHOLD];
}

fmi2Status fmi2Reset(fmi2Component c) {
    S = (State){
        .real = {[GAIN] = 1, [FAIL_AT] = 1e30, [WARN_AT] = 1e30, [END_AT] = 1e30, [END_ABOVE] = 1e30, [NAN_AT] = 1e30,
                 [LONGEST] = 1e30},
        .integer = {[FAIL_WITH] = fmi2Error}};
    return traced(c, __func__);
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible, fmi2Boolean logging) {
    Tiny *tiny = calloc(1, sizeof *tiny);
    tiny->host = host;
    fmi2Reset(tiny);
    return tiny;
}

void fmi2FreeInstance(fmi2Component c) {
    traced(c, __func__);
    free(c);
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
    S.initializing = 1;
    return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    if (S.integer[STARTS] != FROM_NOTHING) follow(c);
    S.real[Y_START] = S.real[Y];
    S.initializing = 0;
    return fmi2OK;
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real dt, fmi2Boolean no_rollback) {
    Tiny *tiny = c;
    const double u = S.real[U];
    if (time >= S.real[FAIL_AT]) {
        tiny->host->logger(tiny->host->componentEnvironment, "tiny", fmi2Error, "logStatusError",
                           "#r0# is %.2f at %g s in step %d of %s, 100%% wrong", u, time, -7, "the run");
        return S.integer[FAIL_WITH];
    }
    if (dt > S.real[LONGEST]) return fmi2Discard;
    if (u > S.real[END_ABOVE]) S.real[END_AT] = time;
    if ((S.ended = time + dt > S.real[END_AT])) dt = S.real[END_AT] - time;
    follow(c);
    if (time >= S.real[NAN_AT]) S.real[Y] = S.real[GAIN] * INFINITY;
    S.real[INTEGRAL] += u * dt;
    S.integer[N_OUT] = S.integer[N_IN] - 1;
    S.integer[STEPS] = ++tiny->steps;
    S.integer[LETTERS] = (int)strlen(tiny->label);
    S.boolean[B_OUT] = !S.boolean[B_IN];
    if (time < S.real[WARN_AT]) return S.ended ? fmi2Discard : fmi2OK;
    if (*tiny->label)
        tiny->host->logger(tiny->host->componentEnvironment, "tiny", fmi2Warning, "logStatusWarning", tiny->label,
                           'a' + tiny->steps % 26, time);
    return fmi2Warning;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    *value = S.ended;
    return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

#define ACCESS(Kind, array)                                                                            \
    fmi2Status fmi2Get##Kind(fmi2Component c, const fmi2ValueReference r[], size_t n, fmi2##Kind v[]) { \
        if (S.initializing && S.integer[STARTS] == AT_ONCE) follow(c);                                 \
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
    snprintf(r[0] ? ((Tiny *)c)->trace : ((Tiny *)c)->label, sizeof ((Tiny *)c)->label, "%s", v[0]);
    return fmi2OK;
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

#define RETURNS(status, function, ...) fmi2Status function(fmi2Component c, ##__VA_ARGS__) { return status; }
RETURNS(fmi2OK, fmi2SetDebugLogging, fmi2Boolean on, size_t n, const fmi2String categories[])
RETURNS(fmi2OK, fmi2SetupExperiment, fmi2Boolean a, fmi2Real b, fmi2Real start, fmi2Boolean d, fmi2Real e)
RETURNS(traced(c, __func__), fmi2Terminate)
RETURNS(fmi2Error, fmi2GetString, const fmi2ValueReference r[], size_t n, fmi2String v[])

#ifndef BARE
fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    *value = S.real[END_AT];
    return kind == fmi2LastSuccessfulTime ? fmi2OK : fmi2Discard;
}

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
    return traced(c, __func__);
}
#endif

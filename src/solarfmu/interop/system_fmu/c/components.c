/* Loading and freeing the components of a system FMU, and passing on what they log. */
#include <stdarg.h>
#include <stdio.h>

#include "loader.h"
#include "running.h"

const char *failure(Running *run, size_t m, const char *format, ...) {
    char what[sizeof run->message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    snprintf(run->message, sizeof run->message, "%s %s", assembly.components[m].name, what);
    return run->message;
}

/* fmi2Fatal holds for all instances of an FMU, and allows no further call (FMI 2.0, section 2.1.3). */
bool fails(Running *run, size_t m, fmi2Status status) {
    if (status == fmi2Fatal)
        EACH(other, component) run->components[other].corrupted |= run->components[other].library == run->components[m].library;
    return status > fmi2Warning;
}

const char *check_sound(Running *run) {
    EACH(m, component) if (run->components[m].corrupted) return failure(run, m, "is beyond use after a fatal error");
    return NULL;
}

/* The host gets the text with the component's name and the time. It would take the component's value references
   for the system's, so those stay as they are written. */
static void pass_on(fmi2ComponentEnvironment environment, fmi2String name, fmi2Status status, fmi2String category,
                    fmi2String format, ...) {
    const Loaded *fmu = environment;
    if (!fmu || fmu->self != fmu || !format || status == fmi2OK || !fmu->system->logger) return;
    const Instance *system = fmu->system;
    const Running *run = system->runtime;
    char said[1024], text[sizeof said + 256], escaped[2 * sizeof text], *end = escaped;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(said, sizeof said, format, arguments);
    va_end(arguments);
    snprintf(text, sizeof text, "%s at %.10g s: %s", assembly.components[fmu - run->components].name, NOW, said);
    for (const char *c = text; *c; c++) {
        if (*c == '%' || *c == '#') *end++ = *c;
        *end++ = *c;
    }
    *end = '\0';
    const bool is_error = status > fmi2Discard;
    system->logger(system->environment, system->name, is_error ? fmi2Error : fmi2Warning,
                   is_error ? "logStatusError" : "logStatusWarning", escaped);
}

const char *load_component(Instance *instance, size_t m, const char *uri, const char *folder) {
    Running *run = instance->runtime;
    const Component *component = &assembly.components[m];
    Loaded *fmu = &run->components[m];
    char text[2 * LONGEST_PATH], name[512];
    static const char *const platforms[] = PLATFORMS;
    for (size_t p = 0; p < sizeof platforms / sizeof *platforms && !fmu->library; p++) {
        snprintf(text, sizeof text, "%s/%s/binaries/%s/%s" SUFFIX, folder, component->folder, platforms[p],
                 component->identifier);
        fmu->library = open_library(text);
    }
    if (!fmu->library) return failure(run, m, "does not load from the resources folder");
#define FIND(name) fmu->name = (fmi2##name##TYPE *)find_symbol(fmu->library, "fmi2" #name);
#define REQUIRE(name) if (!fmu->name) return failure(run, m, "has no fmi2" #name);
    CALLED(FIND) WELCOME(FIND) OPTIONAL(FIND) CALLED(REQUIRE)
    if (component->can_serialize) { OPTIONAL(REQUIRE) }

    fmu->self = fmu;
    fmu->system = instance;
    memcpy(&fmu->callbacks, &(fmi2CallbackFunctions){pass_on, calloc, free, NULL, fmu}, sizeof fmu->callbacks);
    snprintf(name, sizeof name, "%s.%s", instance->name, component->name);
    const char *slash = uri[strlen(uri) - 1] == '/' ? "" : "/";
    snprintf(text, sizeof text, "%s%s%s/resources", uri, slash, component->folder);
    fmu->instance =
        fmu->Instantiate(name, fmi2CoSimulation, component->guid, text, &fmu->callbacks, fmi2False, fmi2False);
    if (!fmu->instance) return failure(run, m, "could not be instantiated");
    /* Some FMUs keep even their errors to themselves otherwise. Others refuse, and run all the same. */
    if (component->log_category_count && fmu->SetDebugLogging)
        FAILS(fmu->SetDebugLogging(fmu->instance, fmi2True, component->log_category_count, component->log_categories));
    if (check_sound(run)) return run->message;
    IN_ENTRY(void *, handle) = fmu->instance;
    IN_ENTRY(void *, do_step) = (void *)fmu->DoStep;
    IN_ENTRY(void *, get_state) = (void *)fmu->GetFMUstate;
    IN_ENTRY(void *, set_state) = (void *)fmu->SetFMUstate;
    IN_ENTRY(void *, exit_initialization) = (void *)fmu->ExitInitializationMode;
    IN_ENTRY(void *, get_boolean_status) = (void *)fmu->GetBooleanStatus;
    IN_ENTRY(void *, get_real_status) = (void *)fmu->GetRealStatus;
    memcpy(&IN_ENTRY(char, getters), (void *[]){fmu->GetReal, fmu->GetInteger, fmu->GetBoolean}, 3 * sizeof(void *));
    memcpy(&IN_ENTRY(char, setters), (void *[]){fmu->SetReal, fmu->SetInteger, fmu->SetBoolean}, 3 * sizeof(void *));
    return NULL;
}

void free_components(Instance *instance) {
    Running *run = instance->runtime;
    EACH(m, component) {
        Loaded *fmu = &run->components[m];
#define TRY(condition, call) if (fmu->instance && !fmu->corrupted && (condition)) call
        fmi2FMUstate *saved = &IN_ENTRY(fmi2FMUstate, saved);
        TRY(*saved && fmu->FreeFMUstate, FAILS(fmu->FreeFMUstate(fmu->instance, saved)));
        TRY(fmu->state, FAILS(fmu->FreeFMUstate(fmu->instance, &fmu->state)));
        TRY(instance->progress.phase == TERMINATED, FAILS(fmu->Terminate(fmu->instance)));
        TRY(true, fmu->FreeInstance(fmu->instance));
        if (fmu->library) close_library(fmu->library);
    }
}

/* Loading a shared library from an FMU's resources. */
#pragma once

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2Functions.h"

enum { LONGEST_PATH = 4096 };

/* The path in a file URI, with its %XX escapes decoded. */
static inline bool decode_uri(const char *uri, char path[LONGEST_PATH]) {
    if (!uri || strncmp(uri, "file:", 5) || strlen(uri) >= LONGEST_PATH) return false;
    uri += 5;
    if (!strncmp(uri, "//localhost/", 12)) uri += 11;
    if (!strncmp(uri, "///", 3)) uri += 2;
    const char *first = uri + strspn(uri, "/");
    if (first[0] && first[1] == ':') uri = first; /* a drive letter */
    for (; *uri; path++) {
        if (uri[0] == '%' && strspn(uri + 1, "0123456789abcdefABCDEF") >= 2) {
            *path = (char)strtol((char[]){uri[1], uri[2], '\0'}, NULL, 16);
            uri += 3;
        } else {
            *path = *uri++;
        }
    }
    *path = '\0';
    return true;
}

/* For an FMU inside this one, if the host gave no logger. */
static inline void log_nothing(fmi2ComponentEnvironment environment, fmi2String name, fmi2Status status,
                               fmi2String category, fmi2String message, ...) {}

#ifdef _WIN32

#define PLATFORM "win64"
#define SUFFIX ".dll"

/* Declared here because windows.h defines BOOLEAN and INPUT. */
__declspec(dllimport) void *LoadLibraryExW(const wchar_t *path, void *reserved, unsigned long flags);
__declspec(dllimport) void *GetProcAddress(void *library, const char *name);
__declspec(dllimport) int FreeLibrary(void *library);
__declspec(dllimport) int MultiByteToWideChar(unsigned page, unsigned long flags, const char *from, int size,
                                              wchar_t *to, int room);
#define find_symbol GetProcAddress
#define close_library FreeLibrary

static inline void *open_library(const char *path) {
    enum { UTF8_CODE_PAGE = 65001, SEARCH_BESIDE_IT = 8 };
    wchar_t wide[LONGEST_PATH];
    if (!MultiByteToWideChar(UTF8_CODE_PAGE, 0, path, -1, wide, LONGEST_PATH)) return NULL;
    for (wchar_t *c = wide; *c; c++)
        if (*c == L'/') *c = L'\\';
    return LoadLibraryExW(wide, NULL, SEARCH_BESIDE_IT);
}

#else

#ifdef __APPLE__
#define PLATFORM "darwin64"
#define SUFFIX ".dylib"
#else
#define PLATFORM "linux64"
#define SUFFIX ".so"
#endif

#include <dlfcn.h>
#define find_symbol dlsym
#define close_library dlclose

static inline void *open_library(const char *path) { return dlopen(path, RTLD_NOW | RTLD_LOCAL); }

#endif

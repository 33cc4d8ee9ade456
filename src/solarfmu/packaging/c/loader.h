/* Finding an FMU's resources, and loading a shared library from them. */
#pragma once

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_PATH = 4096 };
#define BAD_RESOURCE_URI "the resource location is not a file URI of less than 4096 bytes"

#ifdef _WIN32

#define PLATFORMS {"win64"}
#define SUFFIX ".dll"

/* Declared here because windows.h defines BOOLEAN and INPUT. */
__declspec(dllimport) void *LoadLibraryExW(const wchar_t *path, void *reserved, unsigned long flags);
__declspec(dllimport) void *GetProcAddress(void *library, const char *name);
__declspec(dllimport) int FreeLibrary(void *library);
__declspec(dllimport) int MultiByteToWideChar(unsigned page, unsigned long flags, const char *from, int size,
                                              wchar_t *to, int room);
__declspec(dllimport) int WideCharToMultiByte(unsigned page, unsigned long flags, const wchar_t *from, int size,
                                              char *to, int room, const char *stand_in, int *used);
enum { ANSI_CODE_PAGE = 0, UTF8_CODE_PAGE = 65001, REFUSE_INVALID = 8, SEARCH_BESIDE_IT = 8 };
#define find_symbol GetProcAddress
#define close_library FreeLibrary

/* Drop the slashes before a drive letter, and give UTF-8. FMI Library writes its URIs in the ANSI code page. */
static inline bool to_native_path(char path[LONGEST_PATH]) {
    const char *first = path + strspn(path, "/"), *start = first[0] && first[1] == ':' ? first : path;
    wchar_t wide[LONGEST_PATH];
    return (MultiByteToWideChar(UTF8_CODE_PAGE, REFUSE_INVALID, start, -1, wide, LONGEST_PATH) ||
            MultiByteToWideChar(ANSI_CODE_PAGE, 0, start, -1, wide, LONGEST_PATH)) &&
           WideCharToMultiByte(UTF8_CODE_PAGE, 0, wide, -1, path, LONGEST_PATH, NULL, NULL);
}

static inline void *open_library(const char *path) {
    wchar_t wide[LONGEST_PATH];
    if (!MultiByteToWideChar(UTF8_CODE_PAGE, 0, path, -1, wide, LONGEST_PATH)) return NULL;
    for (wchar_t *c = wide; *c; c++)
        if (*c == L'/') *c = L'\\';
    return LoadLibraryExW(wide, NULL, SEARCH_BESIDE_IT);
}

#else

#ifdef __APPLE__
#define SYSTEM "darwin"
#define SUFFIX ".dylib"
#else
#define SYSTEM "linux"
#define SUFFIX ".so"
#endif

/* The folders in which an FMU may have its binary. See packaging/platforms.py. */
#ifdef __aarch64__
#define PLATFORMS {"aarch64-" SYSTEM, SYSTEM "64"}
#else
#define PLATFORMS {SYSTEM "64"}
#endif

#include <dlfcn.h>
#define find_symbol dlsym
#define close_library dlclose

static inline bool to_native_path(char *path) { return true; }

static inline void *open_library(const char *path) { return dlopen(path, RTLD_NOW | RTLD_LOCAL); }

#endif

/* The path in a file URI, with its %XX escapes decoded. */
static inline bool decode_uri(const char *uri, char path[LONGEST_PATH]) {
    if (!uri || strncmp(uri, "file:", 5) || strlen(uri) >= LONGEST_PATH) return false;
    uri += 5;
    if (!strncmp(uri, "//localhost/", 12)) uri += 11;
    if (!strncmp(uri, "///", 3)) uri += 2;
    char *end = path;
    for (; *uri; end++) {
        if (uri[0] == '%' && strspn(uri + 1, "0123456789abcdefABCDEF") >= 2) {
            *end = (char)strtol((char[]){uri[1], uri[2], '\0'}, NULL, 16);
            uri += 3;
        } else {
            *end = *uri++;
        }
    }
    *end = '\0';
    return to_native_path(path);
}

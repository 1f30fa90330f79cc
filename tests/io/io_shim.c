/* For LD_PRELOAD. With FLOCK_ERRNO every lock fails, as on some cluster file systems; with
 * INFLATE_LOG that file gains a byte for each stream that zlib starts to unpack. */
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))

EXPORTED int flock(int descriptor, int operation);
EXPORTED int inflateInit_(void *stream, const char *version, int size);

int flock(int descriptor, int operation) {
    const char *error = getenv("FLOCK_ERRNO");
    if (!error)
        return (int)syscall(SYS_flock, descriptor, operation);
    errno = (int)strtol(error, NULL, 10);
    return -1;
}

int inflateInit_(void *stream, const char *version, int size) {
    const char *path = getenv("INFLATE_LOG");
    FILE *log = path ? fopen(path, "a") : NULL;
    if (log) {
        fputc('.', log);
        fclose(log);
    }
    int (*real)(void *, const char *, int);
    *(void **)&real = dlsym(RTLD_NEXT, "inflateInit_");
    return real(stream, version, size);
}

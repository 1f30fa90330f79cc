#include "io/write/target.h"

#include "core/hosts.h"
#include "io/readers.h"
#include "io/source.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

btexp_status bt_system_failure(void) {
    return BT_FAIL(BTEXP_ERROR_OUTPUT, "%s%s", strerror(errno), bt_on_this_host());
}

static btexp_status fail_with(int error) {
    errno = error;
    return bt_system_failure();
}

/* With its last slash. */
static int directory_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Unlike realpath, this also follows a link to a file that does not exist yet. */
static btexp_status follow_links(char path[PATH_MAX]) {
    enum { MOST_HOPS = 40 }; /* as in Linux */
    for (int hops = 0; hops < MOST_HOPS; hops++) {
        char link[PATH_MAX];
        ssize_t length = readlink(path, link, sizeof link);
        if (length <= 0)
            return BTEXP_OK;
        int kept = link[0] == '/' ? 0 : directory_length(path);
        if (kept + length >= PATH_MAX)
            return fail_with(ENAMETOOLONG);
        memcpy(path + kept, link, length);
        path[kept + length] = '\0';
    }
    return fail_with(ELOOP);
}

typedef struct {
    const struct stat *file;
    bool found;
} file_search;

static void compare_file(void *context, const char *path) {
    file_search *search = context;
    struct stat file;
    search->found |= stat(path, &file) == 0 && file.st_dev == search->file->st_dev &&
                     file.st_ino == search->file->st_ino;
}

static btexp_status check_not_a_source(const struct stat *output, const char *const *sources,
                                       int source_count) {
    for (int index = 0; index < source_count; index++) {
        bt_source source;
        struct stat input;
        if (bt_source_parse(sources[index], &source) != BTEXP_OK)
            continue;
        const char *path = strcmp(source.path, "-") ? source.path : "/dev/stdin";
        int code = strcmp(source.path, "-") ? stat(path, &input) : fstat(0, &input);
        if (code == 0 && input.st_dev == output->st_dev && input.st_ino == output->st_ino)
            return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                           "it is the same file as the input %s; choose another name",
                           sources[index]);
        file_search search = {.file = output};
        if (code == 0 && S_ISREG(input.st_mode))
            bt_hdf5_visit_links(path, compare_file, &search);
        if (search.found)
            return BT_FAIL(
                BTEXP_ERROR_ARGUMENT,
                "the input %s links to it, and its data would be lost; choose another name",
                sources[index]);
    }
    return BTEXP_OK;
}

/* These may lead to a regular file that the shell has opened, which must not be replaced. */
static bool is_open_descriptor(const char *path) {
    return !strcmp(path, "/dev/stdout") || !strcmp(path, "/dev/stderr") ||
           !strncmp(path, "/dev/fd/", 8) || !strncmp(path, "/proc/self/fd/", 14);
}

btexp_status bt_target_choose(const char *path, const char *const *sources, int source_count,
                              bt_target *target) {
    *target = (bt_target){0};
    if (snprintf(target->path, PATH_MAX, "%s", path) >= PATH_MAX)
        return fail_with(ENAMETOOLONG);
    struct stat older;
    if (stat(path, &older) == 0) {
        if (S_ISDIR(older.st_mode))
            return fail_with(EISDIR);
        if (S_ISREG(older.st_mode))
            BT_TRY(check_not_a_source(&older, sources, source_count));
        if (access(path, W_OK) != 0)
            return bt_system_failure();
        if (!S_ISREG(older.st_mode) || is_open_descriptor(path))
            return BTEXP_OK;
    } else if (errno != ENOENT) {
        return bt_system_failure();
    }
    BT_TRY(follow_links(target->path));
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    if (snprintf(target->partial, PATH_MAX, "%.*s.btexp-%ld-%08lx.partial",
                 directory_length(target->path), target->path, (long)getpid(),
                 now.tv_nsec) >= PATH_MAX)
        return fail_with(ENAMETOOLONG);
    return BTEXP_OK;
}

btexp_status bt_target_create(const bt_target *target) {
    struct stat older;
    mode_t mode = stat(target->path, &older) == 0 ? (older.st_mode & 0666) | 0600 : 0666;
    int descriptor = open(target->partial, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    return descriptor >= 0 && close(descriptor) == 0 ? BTEXP_OK : bt_system_failure();
}

btexp_status bt_target_check_room(const bt_target *target, double bytes) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
        bytes > (double)limit.rlim_cur)
        return BT_FAIL(BTEXP_ERROR_OUTPUT, "%s: it needs %.3g MB, and ulimit -f allows %.3g MB",
                       strerror(EFBIG), bytes / 1e6, (double)limit.rlim_cur / 1e6);
    char directory[PATH_MAX];
    snprintf(directory, sizeof directory, "%.*s.", directory_length(target->path), target->path);
    struct statvfs disk;
    if (statvfs(directory, &disk) != 0 || disk.f_blocks == 0)
        return BTEXP_OK;
    double room = (double)(geteuid() == 0 ? disk.f_bfree : disk.f_bavail) * (double)disk.f_frsize;
    if (bytes <= room)
        return BTEXP_OK;
    return BT_FAIL(BTEXP_ERROR_OUTPUT, "%s: it needs %.3g MB, and the disk has %.3g MB free",
                   strerror(ENOSPC), bytes / 1e6, room / 1e6);
}

static btexp_status close_after(int descriptor, bool done) {
    btexp_status status = done ? BTEXP_OK : bt_system_failure();
    if (descriptor >= 0 && close(descriptor) != 0 && done)
        return bt_system_failure();
    return status;
}

/* Not posix_fallocate, which writes to every block where the file system cannot reserve. */
btexp_status bt_target_reserve(const bt_target *target, int64_t bytes) {
    BT_TRY(bt_target_check_room(target, (double)bytes));
    int descriptor = open(target->partial, O_WRONLY | O_CLOEXEC);
    return close_after(descriptor, descriptor >= 0 && (fallocate(descriptor, 0, 0, bytes) == 0 ||
                                                       errno == EOPNOTSUPP || errno == ENOSYS));
}

btexp_status bt_target_flush(const bt_target *target) {
    int descriptor = open(target->partial, O_WRONLY | O_CLOEXEC);
    return close_after(descriptor, descriptor >= 0 && (fsync(descriptor) == 0 || errno == EINVAL));
}

btexp_status bt_target_rename(const bt_target *target) {
    struct stat older;
    if (stat(target->path, &older) == 0) {
        /* Only root may keep another's ownership; others keep the group if they can. */
        bool kept = chown(target->partial, older.st_uid, older.st_gid) == 0 ||
                    chown(target->partial, (uid_t)-1, older.st_gid) == 0;
        chmod(target->partial, older.st_mode & (kept ? 0777 : 0707));
    }
    return rename(target->partial, target->path) == 0 ? BTEXP_OK : bt_system_failure();
}

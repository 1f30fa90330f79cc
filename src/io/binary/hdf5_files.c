#include "io/binary/hdf5_files.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>

void bt_tell_watcher(bt_file_watcher *watcher, const char *path) {
    if (watcher)
        watcher->visit(watcher->context, path);
}

/* Lustre, NFS and Cray mounts may refuse every lock, each with an errno of its own. Only
 * EWOULDBLOCK means a writer. */
static bool has_writer(int descriptor) {
    return flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

static int descriptor_of(H5FD_t *file) {
    void *handle = NULL;
    file->cls->get_handle(file, H5P_DEFAULT, &handle);
    return handle ? *(int *)handle : -1;
}

static herr_t lock_if_possible(H5FD_t *file, hbool_t for_writing) {
    return for_writing || has_writer(descriptor_of(file)) ? -1 : 0;
}

/* HDF5's plain driver with that lock. H5Pset_file_locking would not do: HDF5 1.10 hands the driver
 * on to linked files and virtual sources, but not that setting. A file with a writer is left to the
 * plain driver, which can share it if the writer is this process. */
static void choose_driver(hid_t access, const char *path) {
    H5Pset_fapl_sec2(access);
    H5FD_t *plain = H5FDopen(path, H5F_ACC_RDONLY, access, HADDR_UNDEF);
    if (!plain)
        return;
    if (!has_writer(descriptor_of(plain))) {
        H5FD_class_t class = *plain->cls;
        class.lock = lock_if_possible;
        class.unlock = NULL, class.terminate = NULL;
        hid_t driver = H5FDregister(&class);
        H5Pset_driver(access, driver, NULL);
        bt_hdf5_close(driver);
    }
    H5FDclose(plain);
}

hid_t bt_hdf5_open_file(const char *path) {
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    choose_driver(access, path);
    hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
    bt_hdf5_close(access);
    return file;
}

hid_t bt_hdf5_open_source(hid_t dataset, const char *path) {
    hid_t parent = H5Iget_file_id(dataset), access = H5Fget_access_plist(parent);
    hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
    bt_hdf5_close(access);
    bt_hdf5_close(parent);
    return file;
}

static bool is_in(const char *directory, size_t length, const char *name, char path[PATH_MAX]) {
    struct stat file;
    return snprintf(path, PATH_MAX, "%.*s%s%s", (int)length, directory, length ? "/" : "", name) <
               PATH_MAX &&
           stat(path, &file) == 0 && S_ISREG(file.st_mode);
}

static bool is_beside(const char *parent, const char *name, char path[PATH_MAX]) {
    const char *slash = strrchr(parent, '/');
    return is_in(parent, slash ? (size_t)(slash - parent) + (slash == parent) : 0, name, path);
}

static bool is_under_prefix(const char *parent, const char *name, const char *prefix,
                            char path[PATH_MAX]) {
    static const char origin[] = "${ORIGIN}";
    char relative[PATH_MAX];
    for (const char *at = prefix; *at; at += strcspn(at, ":"), at += *at == ':')
        if (is_in(at, strcspn(at, ":"), name, path))
            return true;
    return strncmp(prefix, origin, strlen(origin)) == 0 &&
           snprintf(relative, PATH_MAX, ".%s/%s", prefix + strlen(origin), name) < PATH_MAX &&
           is_beside(parent, relative, path);
}

bool bt_hdf5_find_file(const char *parent, const char *name, const char *variable,
                       char path[PATH_MAX]) {
    if (name[0] == '/') {
        if (is_in("", 0, name, path))
            return true;
        name = strrchr(name, '/') + 1;
    }
    const char *prefix = getenv(variable);
    char real[PATH_MAX];
    return (prefix && is_under_prefix(parent, name, prefix, path)) ||
           is_beside(parent, name, path) || is_in("", 0, name, path) ||
           (realpath(parent, real) && is_beside(real, name, path));
}

static herr_t before_link(const char *parent, const char *group, const char *name,
                          // NOLINTNEXTLINE(readability-non-const-parameter)
                          const char *object, unsigned *flags, hid_t access, void *watcher) {
    (void)group, (void)object, (void)flags, (void)access;
    char path[PATH_MAX];
    if (watcher && bt_hdf5_find_file(parent, name, "HDF5_EXT_PREFIX", path))
        bt_tell_watcher(watcher, path);
    return 0;
}

hid_t bt_hdf5_new_access(bt_file_watcher *watcher) {
    hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_elink_cb(access, before_link, watcher);
    return access;
}

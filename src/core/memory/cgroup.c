#include "core/memory/cgroup.h"

#include "core/memory/figure.h"
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *filesystem, *controller;
    const char *limit_file, *usage_file;
    const char *reclaimable[3]; /* keys of memory.stat */
} cgroup_version;

static const cgroup_version versions[] = {
    {"cgroup",
     "memory",
     "memory.limit_in_bytes",
     "memory.usage_in_bytes",
     {"total_inactive_file ", "total_active_file "}},
    {"cgroup2",
     "",
     "memory.max",
     "memory.current",
     {"inactive_file ", "active_file ", "slab_reclaimable "}},
};

enum { FIELD_SIZE = 1024 };
#define FIELD "%1023s"

static FILE *open_own(const char *root, const char *name) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/proc/self/%s", root, name);
    return fopen(path, "re");
}

/* `list` is separated by commas; an empty one holds the empty word. */
static bool lists(const char *list, const char *word) {
    for (;; list++) {
        size_t length = strcspn(list, ",");
        if (length == strlen(word) && strncmp(list, word, length) == 0)
            return true;
        list += length;
        if (!*list)
            return false;
    }
}

/* Lines of /proc/self/cgroup are "id:controllers:group". */
static bool find_group(const char *root, const cgroup_version *version, char group[FIELD_SIZE]) {
    FILE *file = open_own(root, "cgroup");
    if (!file)
        return false;
    char line[FIELD_SIZE];
    bool found = false;
    while (!found && fgets(line, sizeof line, file)) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        found = rest && lists(controllers, version->controller);
        if (found)
            snprintf(group, FIELD_SIZE, "%.*s", (int)strcspn(rest, "\n"), rest);
    }
    fclose(file);
    return found;
}

/* A mount shows the hierarchy from `top` down, which in a container is the container's group.
 * Returns the rest of `group`, or NULL if it lies elsewhere. */
static const char *below(const char *top, const char *group) {
    size_t length = strcmp(top, "/") == 0 ? 0 : strlen(top);
    bool inside = strncmp(top, group, length) == 0 && (!group[length] || group[length] == '/');
    return inside ? group + length : NULL;
}

static double room_in(const char *directory, const cgroup_version *version) {
    double limit = bt_system_figure(directory, version->limit_file, "");
    /* No limit is "max" in version 2, and nearly 2^63 in version 1. */
    if (isnan(limit) || limit > 0x1p62)
        return INFINITY;
    double used = bt_system_figure(directory, version->usage_file, "");
    for (int i = 0; i < 3 && version->reclaimable[i]; i++)
        used -= fmax(0, bt_system_figure(directory, "memory.stat", version->reclaimable[i]));
    return limit - fmax(0, used);
}

static double room_up_to(const char *root, const char *mount_point, const char *path,
                         const cgroup_version *version) {
    char directory[PATH_MAX];
    size_t top = strlen(root) + strlen(mount_point);
    if (snprintf(directory, sizeof directory, "%s%s%s", root, mount_point, path) >= PATH_MAX)
        return INFINITY;
    double room = room_in(directory, version);
    for (char *slash; (slash = strrchr(directory + top, '/'));) {
        *slash = '\0';
        room = fmin(room, room_in(directory, version));
    }
    return room;
}

/* Lines of mountinfo are "id parent device top mount-point ... - filesystem source options". */
static double room_by_version(const char *root, const cgroup_version *version) {
    char group[FIELD_SIZE], line[4 * FIELD_SIZE];
    FILE *mounts = find_group(root, version, group) ? open_own(root, "mountinfo") : NULL;
    if (!mounts)
        return INFINITY;
    double room = INFINITY;
    while (fgets(line, sizeof line, mounts)) {
        char top[FIELD_SIZE], point[FIELD_SIZE], filesystem[FIELD_SIZE], options[FIELD_SIZE];
        const char *dash = strstr(line, " - ");
        if (!dash || sscanf(dash, " - " FIELD " %*s " FIELD, filesystem, options) != 2 ||
            strcmp(filesystem, version->filesystem) != 0 ||
            (*version->controller && !lists(options, version->controller)) ||
            sscanf(line, "%*s %*s %*s " FIELD " " FIELD, top, point) != 2)
            continue;
        const char *path = below(top, group);
        if (path)
            room = fmin(room, room_up_to(root, point, path, version));
    }
    fclose(mounts);
    return room;
}

double bt_cgroup_room(const char *root) {
    return fmin(room_by_version(root, &versions[0]), room_by_version(root, &versions[1]));
}

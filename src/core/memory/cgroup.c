#include "core/memory/cgroup.h"

#include "core/memory/figure.h"
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    const char *filesystem, *controller;
    const char *limit_file, *usage_file;
    const char *reclaimable[3]; /* keys of memory.stat */
    const char *throttle_file;  /* past this limit a process is not killed, but all but stopped */
    const char *inherited_key;  /* of memory.stat: the least limit, even of groups out of sight */
} cgroup_version;

static const cgroup_version versions[] = {
    {"cgroup",
     "memory",
     "memory.limit_in_bytes",
     "memory.usage_in_bytes",
     {"total_inactive_file ", "total_active_file "},
     .inherited_key = "hierarchical_memory_limit "},
    {"cgroup2",
     "",
     "memory.max",
     "memory.current",
     {"inactive_file ", "active_file ", "slab_reclaimable "},
     .throttle_file = "memory.high"},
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

typedef void group_visitor(const char *directory, const cgroup_version *version, bool is_top,
                           void *context);

static void visit_up_to(const char *root, const char *mount_point, const char *path,
                        const cgroup_version *version, group_visitor *visit, void *context) {
    char directory[PATH_MAX];
    size_t top = strlen(root) + strlen(mount_point);
    if (snprintf(directory, sizeof directory, "%s%s%s", root, mount_point,
                 strcmp(path, "/") == 0 ? "" : path) >= PATH_MAX)
        return;
    for (char *slash; (slash = strrchr(directory + top, '/')); *slash = '\0')
        visit(directory, version, false, context);
    visit(directory, version, true, context);
}

/* Lines of mountinfo are "id parent device top mount-point ... - filesystem source options". */
static void visit_version(const char *root, const cgroup_version *version, group_visitor *visit,
                          void *context) {
    char group[FIELD_SIZE], line[4 * FIELD_SIZE];
    FILE *mounts = find_group(root, version, group) ? open_own(root, "mountinfo") : NULL;
    if (!mounts)
        return;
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
            visit_up_to(root, point, path, version, visit, context);
    }
    fclose(mounts);
}

/* From this process's own group upwards. */
static void visit_groups(const char *root, group_visitor *visit, void *context) {
    visit_version(root, &versions[0], visit, context);
    visit_version(root, &versions[1], visit, context);
}

/* Zero if the directory is not there. */
static uint64_t id_of(const char *directory) {
    struct stat group;
    return stat(directory, &group) == 0 ? (uint64_t)group.st_dev << 48 ^ group.st_ino : 0;
}

static void list_group(const char *directory, const cgroup_version *version, bool is_top,
                       void *context) {
    (void)version, (void)is_top;
    bt_cgroups *groups = context;
    uint64_t id = id_of(directory);
    if (id && groups->count < BT_MOST_CGROUPS)
        groups->ids[groups->count++] = id;
}

bt_cgroups bt_cgroups_list(const char *root) {
    bt_cgroups groups = {0};
    visit_groups(root, list_group, &groups);
    return groups;
}

typedef struct {
    const bt_cgroups *counted;
    int node_ranks;
    bt_cgroup_share least;
} search;

static int ranks_in(const char *directory, const search *state) {
    uint64_t id = state->counted ? id_of(directory) : 0;
    for (int i = 0; id && i < state->counted->count; i++)
        if (state->counted->ids[i] == id)
            return state->counted->ranks[i];
    return state->node_ranks;
}

/* No limit is "max" in version 2, and nearly 2^63 in version 1. */
static double limit_in(const char *directory, const char *name, const char *key) {
    double limit = name && key ? bt_system_figure(directory, name, key) : NAN;
    return islessequal(limit, 0x1p62) ? limit : INFINITY;
}

static double used_in(const char *directory, const cgroup_version *version) {
    double used = bt_system_figure(directory, version->usage_file, "");
    for (int i = 0; i < 3 && version->reclaimable[i]; i++)
        used -= fmax(0, bt_system_figure(directory, "memory.stat", version->reclaimable[i]));
    return fmax(0, used);
}

static void tighten(search *state, double bytes, const char *limit, int ranks) {
    if (bytes < state->least.bytes)
        state->least = (bt_cgroup_share){bytes, limit, ranks};
}

static void weigh_group(const char *directory, const cgroup_version *version, bool is_top,
                        void *context) {
    search *state = context;
    double limit = limit_in(directory, version->limit_file, "");
    double throttle = limit_in(directory, version->throttle_file, "");
    double inherited = limit_in(directory, is_top ? "memory.stat" : NULL, version->inherited_key);
    if (isinf(limit) && isinf(throttle) && isinf(inherited))
        return;
    int ranks = ranks_in(directory, state);
    double used = used_in(directory, version);
    tighten(state, (limit - used) / ranks, "the cgroup's memory limit", ranks);
    tighten(state, (throttle - used) / ranks, "the cgroup's memory.high", ranks);
    /* Nothing shows who else is in a group that is out of sight, so the whole node may be. */
    if (inherited < limit)
        tighten(state, inherited / state->node_ranks - used / ranks,
                "the memory limit of an enclosing cgroup", state->node_ranks);
}

bt_cgroup_share bt_cgroup_room(const char *root, const bt_cgroups *counted, int node_ranks) {
    search state = {counted, node_ranks, {INFINITY, "nothing", node_ranks}};
    visit_groups(root, weigh_group, &state);
    return state.least;
}

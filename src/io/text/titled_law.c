#include "io/text/titled_law.h"

#include "io/text/position.h"
#include "io/text/table/table.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { TITLES = 2 };
static const char *const titles[TITLES] = {"alpha", "S"};

/* Where the line's title ends, or NULL. Numbers may follow it, unless it stands in a comment. */
static const char *end_of_title(const char *line, const char *title) {
    const char *word = line + strspn(line, " \t\"#%");
    if (strncasecmp(word, title, strlen(title)) != 0 ||
        !strchr(" \t\":=,;|\n", word[strlen(title)]))
        return NULL;
    const char *end = word + strlen(title);
    end += strspn(end, " \":=");
    bool in_comment = line + strcspn(line, "#%\n") < word;
    return strchr(in_comment ? "\n" : "\n0123456789+-.\"", end[strspn(end, " \t,;|")]) ? end : NULL;
}

/* `copy` gets the table under one title, with every line at its own number for the messages. */
static btexp_status copy_section(const char *text, int wanted, char *copy, bool *found) {
    int section = -1;
    for (const char *line = text; *line; line = bt_next_line(line)) {
        const char *from = line, *next = bt_next_line(line);
        for (int index = 0; index < TITLES; index++) {
            const char *end = end_of_title(line, titles[index]);
            if (end && index == wanted && *found)
                return BT_BAD_INPUT("line %d: the title %s comes a second time",
                                    bt_line_number(text, line), titles[index]);
            if (end)
                section = index, from = end;
        }
        *found = *found || section == wanted;
        copy = section == wanted ? mempcpy(copy, from, next - from) : mempcpy(copy, "\n", 1);
    }
    *copy = '\0';
    return BTEXP_OK;
}

static btexp_status list_section(const char *text, int index, char *copy, bt_catalog *catalog) {
    bool found = false;
    BT_TRY(copy_section(text, index, copy, &found));
    if (!found)
        return BT_BAD_INPUT("no line has the title %s; a phase-type law is a row of probabilities "
                            "under the title alpha, and a matrix under the title S",
                            titles[index]);
    btexp_status status = bt_list_table(copy, (bt_wanted){.is_law = true}, catalog);
    if (status != BTEXP_OK)
        return BT_FAIL(status, "%s: %s", titles[index], btexp_last_message());
    snprintf(catalog->arrays[catalog->count - 1].name, BT_NAME_SIZE, "%s", titles[index]);
    return BTEXP_OK;
}

btexp_status bt_list_titled_law(const char *text, bt_catalog *catalog) {
    char *copy = malloc(strlen(text) + 1);
    btexp_status status = copy ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    for (int index = 0; index < TITLES && status == BTEXP_OK; index++)
        status = list_section(text, index, copy, catalog);
    free(copy);
    return status;
}

#include "io/text/position.h"

#include <string.h>

int bt_line_number(const char *text, const char *place) {
    int line = 1;
    for (; text < place; text++)
        line += *text == '\n';
    return line;
}

const char *bt_next_line(const char *place) {
    place = strchrnul(place, '\n');
    return place + (*place == '\n');
}

bool bt_has_any(const char *text, const char *characters) {
    while (*characters && !strchr(text, *characters))
        characters++;
    return *characters;
}

#include "core/memory/figure.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

double bt_leading_number(const char *text) {
    text += strspn(text, " \t");
    return isdigit((unsigned char)*text) ? (double)strtoull(text, NULL, 10) : NAN;
}

double bt_system_figure(const char *directory, const char *name, const char *key) {
    char path[PATH_MAX], line[256];
    int length = snprintf(path, sizeof path, "%s/%s", directory, name);
    FILE *file = length < (int)sizeof path ? fopen(path, "re") : NULL;
    if (!file)
        return NAN;
    double figure = NAN;
    while (isnan(figure) && fgets(line, sizeof line, file))
        if (strncmp(line, key, strlen(key)) == 0)
            figure = bt_leading_number(line + strlen(key));
    fclose(file);
    return figure;
}

/* What a file says about a model besides its rates. */
#ifndef BT_MODELS_READING_H
#define BT_MODELS_READING_H

#include <stdlib.h>

enum { BT_NOTES_SIZE = 1024 }; /* what a text of the report holds */

typedef struct {
    char line[400], notes[BT_NOTES_SIZE];
    /* From malloc, with an entry for each phase; or NULL. */
    char (*phase_names)[128];
    double *start;
} bt_reading;

static inline void bt_reading_release(bt_reading *reading) {
    free(reading->phase_names), free(reading->start);
    *reading = (bt_reading){0};
}

#endif

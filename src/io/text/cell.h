/* One field of text: a number in any of the usual spellings, a word, or neither. */
#ifndef BT_IO_TEXT_CELL_H
#define BT_IO_TEXT_CELL_H

#include "io/catalog.h"

typedef enum {
    BT_CELL_EMPTY,
    BT_CELL_NUMBER,
    BT_CELL_WORD,
    BT_CELL_BROKEN /* stands where a number was meant: "1.5x", "50%", "NA", "1+2i" */
} bt_cell_kind;

/* What the spelling of a number shows. */
enum {
    BT_STYLE_BARE = 1,     /* digits alone, perhaps with a sign */
    BT_STYLE_POINT = 2,    /* the decimal mark is a point */
    BT_STYLE_COMMA = 4,    /* the decimal mark is a comma */
    BT_STYLE_GROUPED = 8,  /* with points or commas between thousands */
    BT_STYLE_DOUBTFUL = 16 /* as in 1,234: read as a decimal mark, but it may part thousands */
};

typedef struct {
    double value;
    uint32_t offset; /* in the text */
    uint16_t length; /* cut to fit */
    uint8_t kind, style;
} bt_cell;

bt_cell bt_read_cell(const char *text, const char *start, const char *end);

/* In any case of letters. The list ends in NULL. */
bool bt_cell_is_one_of(const char *text, bt_cell cell, const char *const *words);

/* A number as a programming language spells it. */
bool bt_cell_is_plain(bt_cell cell);

/* Fails with the line of the cell, its text, and `complaint`. */
btexp_status bt_refuse_cell(const char *text, bt_cell cell, const char *complaint);

extern const char bt_is_omission[];

/* Fails at the first "..." or the like that stands alone, outside comments. */
btexp_status bt_refuse_any_omission(const char *text);

/* The complaint about a cell that should have been a number. */
btexp_status bt_refuse_non_number(const char *text, bt_cell cell);

#endif

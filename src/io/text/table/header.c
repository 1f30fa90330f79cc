#include "io/text/table/header.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A row of units, or the name of pandas' index, may stand between the header and the numbers. */
enum { MOST_HEADER_ROWS = 3 };

typedef struct {
    const bt_body *body;
    bt_subject subject;
    int64_t spare;     /* cells at the start of a row that the header may lack */
    bt_heading *names; /* one for each cell of a row */
    int64_t row;       /* of the sheet; -1 for a comment */
    bool found;
} header;

static void copy_cell(const bt_sheet *sheet, const bt_cell *cell, bt_heading name) {
    bt_printable(name, sizeof(bt_heading), sheet->text + cell->offset, cell->length);
    /* Within quotes, a quote is doubled. */
    bool quoted = cell->offset > 0 && sheet->text[cell->offset - 1] == '"';
    for (char *at = name; quoted && (at = strstr(at, "\"\"")); at++)
        memmove(at, at + 1, strlen(at));
}

static bool is_known(bt_subject subject, const char *name) {
    if (subject == BT_IN_SIZES)
        return *name && bt_meaning_of(name) != BT_NAME_UNKNOWN;
    return subject && bt_meaning_in(subject, name) != BT_NAME_UNKNOWN;
}

static int64_t count_known(const header *head) {
    int64_t count = 0;
    for (int64_t at = 0; at < head->body->width; at++)
        count += is_known(head->subject, head->names[at]) || bt_batch_of(head->names[at]) >= 0;
    return count;
}

/* A sentence may have as many words as the table has columns. */
static bool is_sentence(const header *head) {
    for (int64_t at = 0; at < head->body->width; at++) {
        char spaced[16] = " ";
        bt_squeeze(spaced + 1, sizeof spaced - 2, head->names[at]);
        spaced[strlen(spaced)] = ' ';
        if (strstr(" and the then with of for model matrix ", spaced))
            return true;
    }
    return false;
}

/* A short header has no cells over the labels, as R writes it, or has lost empty ones at its end.
 */
static bool take_cells(header *head, int64_t row) {
    const bt_sheet *sheet = head->body->sheet;
    const bt_cell *cells = bt_row_cells(sheet, row);
    int64_t count = sheet->rows[row].count, missing = head->body->width - count;
    const char *after = sheet->text + cells[count - 1].offset + cells[count - 1].length;
    bool spaced = sheet->separator == ' ';
    bool cut = !spaced && missing > 0 &&
               (missing > head->spare || cells->kind == BT_CELL_EMPTY ||
                after[*after == '"'] == sheet->separator);
    if (missing < 0 || (missing > head->spare && !cut))
        return false;
    memset(head->names, 0, head->body->width * sizeof *head->names);
    for (int64_t at = 0; at < count; at++)
        copy_cell(sheet, &cells[at], head->names[cut ? at : at + missing]);
    head->row = row;
    return cut ? count > 1 && count_known(head) > 0 : !(spaced && is_sentence(head));
}

typedef enum { AT_WIDE_GAPS, AT_SPACES, AROUND_PHRASES, SPLITTINGS } splitting;

static const char *end_of_word(const char *at, splitting how) {
    while (!strchr(",;|\"\t\n", *at) && !(*at == ' ' && (how != AT_WIDE_GAPS || at[1] == ' ')))
        at++;
    return at;
}

static const char *take_name(const header *head, const char *at, splitting how, bt_heading name) {
    const char *end = end_of_word(at, how);
    if (how == AROUND_PHRASES && *end == ' ') {
        const char *further = end_of_word(end + 1, how);
        bt_printable(name, sizeof(bt_heading), at, further - at);
        if (bt_meaning_in(head->subject, name) != BT_NAME_UNKNOWN)
            return further;
    }
    bt_printable(name, sizeof(bt_heading), at, end - at);
    return end;
}

static bool take_words(header *head, const char *line, splitting how) {
    int64_t count = 0, width = head->body->width;
    for (line += strspn(line, "#%!/\" \t"); *line && *line != '\n';
         line += strspn(line, ",;|\" \t")) {
        if (count == width)
            return false;
        line = take_name(head, line, how, head->names[count++]);
    }
    memmove(head->names + width - count, head->names, count * sizeof *head->names);
    memset(head->names, 0, (width - count) * sizeof *head->names);
    return count > 1 && width - count <= head->spare && !is_sentence(head) &&
           count_known(head) >= (head->subject == BT_IN_SIZES ? count : 1);
}

static const char *line_start(const char *text, const char *at) {
    while (at > text && at[-1] != '\n')
        at--;
    return at;
}

/* A header in a comment, as NumPy writes it, or one whose names have spaces in them. */
static bool take_line_above(header *head) {
    const bt_sheet *sheet = head->body->sheet;
    int64_t row = head->body->first_row;
    const char *first = line_start(sheet->text, sheet->text + bt_row_cells(sheet, row)->offset);
    if (first == sheet->text || !head->subject)
        return false;
    const char *line = line_start(sheet->text, first - 1);
    head->row =
        row > 0 && sheet->text + bt_row_cells(sheet, row - 1)->offset >= line ? row - 1 : -1;
    if (head->row >= 0 && sheet->separator != ' ' && sheet->rows[head->row].count > 1)
        return false;
    for (int how = 0; how < SPLITTINGS; how++)
        if (take_words(head, line, (splitting)how))
            return true;
    return false;
}

static btexp_status find_header(header *head) {
    int64_t below = head->body->first_row;
    if (below == 0 && !head->subject)
        return BTEXP_OK;
    BT_TRY(bt_new_names(head->body->width, &head->names));
    head->found = below > 0 && take_cells(head, below - 1) && head->subject != BT_IN_SIZES &&
                  count_known(head) > 0;
    head->found = head->found || take_line_above(head);
    for (int64_t row = below - 2; row >= 0 && row >= below - MOST_HEADER_ROWS; row--)
        head->found =
            head->found || (head->subject != BT_IN_SIZES && take_cells(head, row) &&
                            head->names[head->body->width - 1][0] && count_known(head) > 0);
    head->found = head->found || (below > 0 && take_cells(head, below - 1));
    return BTEXP_OK;
}

btexp_status bt_read_headings(const bt_body *body, bt_subject subject, bt_array *array) {
    header head = {body, subject, .spare = body->start + body->is_list};
    BT_TRY(find_header(&head));
    const bt_cell *model = bt_row_cells(body->sheet, body->model);
    int64_t count = 0;
    for (int64_t at = body->start; head.found && at < body->width; at++)
        if (model[at].kind == BT_CELL_NUMBER)
            memmove(head.names[count++], head.names[at], sizeof *head.names);
    if (head.found)
        array->headings = head.names;
    else
        free(head.names);
    return BTEXP_OK;
}

/* Words rather than an index, and of several the last, as in pandas' "block, phase". But "state 2"
 * is one label that a space has cut. */
static int64_t label_cell(const bt_body *body) {
    const bt_cell *model = bt_row_cells(body->sheet, body->model);
    int64_t chosen = -1;
    for (int64_t at = 0; at < body->start; at++) {
        bool behind_words = chosen >= 0 && model[chosen].kind == BT_CELL_WORD;
        const bt_cell *first =
            bt_row_cells(body->sheet, body->first_row) + (chosen < 0 ? 0 : chosen);
        bool constant = behind_words && first->length == model[chosen].length &&
                        memcmp(body->sheet->text + first->offset,
                               body->sheet->text + model[chosen].offset, first->length) == 0;
        if (model[at].kind == BT_CELL_WORD ||
            (model[at].kind == BT_CELL_NUMBER && (!behind_words || constant)))
            chosen = at;
    }
    return chosen;
}

btexp_status bt_read_labels(const bt_body *body, bt_array *array) {
    int64_t cell = label_cell(body), count = 0;
    if (cell < 0)
        return BTEXP_OK;
    BT_TRY(bt_new_names(body->rows, &array->labels));
    for (int64_t row = body->first_row; count < body->rows; row++)
        if (bt_row_conforms(body, row))
            copy_cell(body->sheet, bt_row_cells(body->sheet, row) + cell, array->labels[count++]);
    return BTEXP_OK;
}

/* It may number the phases, but then it must not be a damaged row of data. */
static bool is_surely_header(const header *head) {
    if (head->row < 0)
        return true;
    const bt_sheet *sheet = head->body->sheet;
    const bt_cell *cells = bt_row_cells(sheet, head->row);
    for (int64_t at = 0; at < sheet->rows[head->row].count; at++)
        if (cells[at].kind == BT_CELL_NUMBER && cells[at].style != BT_STYLE_BARE)
            return false;
    bt_row_census census = bt_take_census(sheet, head->row);
    bool ends_in_word = cells[sheet->rows[head->row].count - 1].kind == BT_CELL_WORD;
    return count_known(head) > 0 ||
           (ends_in_word && (census.numbers == head->body->rows ||
                             (census.numbers == 0 && cells->kind == BT_CELL_EMPTY)));
}

/* A generator's first column may be 0, 1, but it cannot start with 1. */
static bool starts_with_index(const bt_body *body, bt_heading *names) {
    double first = bt_row_cells(body->sheet, body->first_row)[body->start].value, next = first;
    bool counts = true;
    for (int64_t row = body->first_row; row < body->sheet->row_count; row++) {
        if (!bt_row_conforms(body, row))
            continue;
        double value = bt_row_cells(body->sheet, row)[body->start].value;
        if (value < 0 || value != floor(value))
            return false;
        counts = counts && value == next++;
    }
    const char *name = names[body->start];
    if (!*name)
        return first > 0 || names[body->start + 1][0] || (counts && body->rows > 2);
    if (bt_meaning_in(BT_IN_ANY_TABLE, name) == BT_NAME_INDEX)
        return counts || first > 0 || name[1];
    return counts && (first == 1 || body->rows > 2);
}

btexp_status bt_follow_known_header(bt_body *body, bt_subject subject) {
    header head = {body, subject, .spare = body->lead ? body->lead : 1};
    BT_TRY(find_header(&head));
    bt_body trial = *body;
    bool sure = head.found && is_surely_header(&head);
    bool all_words =
        head.found && head.row >= 0 && bt_take_census(body->sheet, head.row).words == body->width;
    while ((sure || all_words) && trial.columns > trial.rows + 1 &&
           !is_known(subject, head.names[trial.start]) && starts_with_index(&trial, head.names))
        bt_drop_first_column(&trial);
    free(head.names);
    /* What lacks a cell and has no index under the gap is a title. */
    if ((sure || trial.start > body->start) &&
        (head.row < 0 || body->sheet->separator != ' ' ||
         body->sheet->rows[head.row].count >= trial.columns)) {
        *body = trial;
        body->counted_header = head.row;
        body->has_known_header = true;
    }
    return BTEXP_OK;
}

/* The input picks a series and a way to write it. That must be read right or be refused. */
#include "io/readers.h"
#include "support.h"
#include <stdlib.h>
#include <string.h>

enum { CHOICES = 8, MOST_SIZE = 4, MOST_BLOCKS = 4 };

typedef struct {
    int size, blocks, rows, columns, title, header, index;
    bool side_by_side, comma;
    char separator;
    const uint8_t *entries;
} form;

/* As in a generator: the first block's diagonal is negative, and nothing else is. */
static double entry(const form *table, int h, int i, int j) {
    double value = table->entries[(h * MOST_SIZE + i) * MOST_SIZE + j] / 8.0;
    return h == 0 && i == j ? -1 - value : value;
}

static void put_row(FILE *out, const form *table, int row) {
    if (table->index == 1)
        fprintf(out, "%d%c", row, table->separator);
    if (table->index == 2)
        fprintf(out, "s%d%c", row, table->separator);
    int m = table->size;
    for (int column = 0; column < table->columns; column++) {
        char text[32];
        snprintf(text, sizeof text, "%g", entry(table, row / m + column / m, row % m, column % m));
        if (table->comma && strchr(text, '.'))
            *strchr(text, '.') = ',';
        bool quoted = table->separator == ',' && strchr(text, ',');
        fprintf(out, quoted ? "\"%s\"%c" : "%s%c", text,
                column + 1 < table->columns ? table->separator : '\n');
    }
}

static void put_table(FILE *out, const form *table) {
    static const char *const titles[] = {"", "Table 1\n", "# 1, 2\n", "Rates, in 1/s; run 7\n"};
    fputs(titles[table->title], out);
    if (table->header && table->index)
        fputc(table->separator, out);
    for (int column = 0; table->header && column < table->columns; column++)
        fprintf(out, table->header == 1 ? "%d%c" : "V%d%c", column,
                column + 1 < table->columns ? table->separator : '\n');
    for (int row = 0; row < table->rows; row++)
        put_row(out, table, row);
}

static bool is_right(const form *table, const bt_packing *packing, const double *blocks) {
    int m = table->size;
    bool right = packing->blocks == table->blocks && packing->rows == m;
    for (int at = 0; right && at < table->blocks * m * m; at++)
        right = blocks[at] == entry(table, at / (m * m), at / m % m, at % m);
    return right;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < CHOICES + MOST_BLOCKS * MOST_SIZE * MOST_SIZE)
        return 0;
    form table = {.size = 1 + data[0] % MOST_SIZE,
                  .blocks = 1 + data[1] % MOST_BLOCKS,
                  .title = data[2] % 4,
                  .header = data[3] % 3,
                  .index = data[4] % 3,
                  .side_by_side = data[5] % 2,
                  .comma = data[6] % 2,
                  .separator = " \t,;"[data[7] % 4],
                  .entries = data + CHOICES};
    table.rows = table.size * (table.side_by_side ? 1 : table.blocks);
    table.columns = table.size * (table.side_by_side ? table.blocks : 1);
    /* Too little to tell a counter from data. */
    if (table.rows * table.columns < 4 || (table.rows == 1 && table.index == 1 && !table.header))
        return 0;
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    put_table(out, &table);
    fclose(out);
    bt_wanted wanted = {.role = BTEXP_INPUT_SERIES};
    bt_catalog catalog = {0};
    bt_packing packing;
    double *blocks = NULL;
    if (bt_list_text(text, length, wanted, &catalog) == BTEXP_OK)
        blocks = unpack_choice(&catalog, wanted, &packing);
    if (blocks && !is_right(&table, &packing, blocks)) {
        fprintf(stderr, "misread:\n%s", text);
        abort();
    }
    free(blocks);
    free(text);
    bt_catalog_release(&catalog);
    return 0;
}

/* The zip archive that holds a workbook's parts. */
#include "core/plain_locale.h"
#include "io/readers.h"
#include "io/workbook/workbook.h"
#include <zip.h>

/* Enough for a model of 2048 phases with 17 digits a number. */
enum { MOST_UNPACKED = 256 << 20, PIECE_BYTES = 1 << 16 };

typedef struct {
    zip_t *archive;
    zip_uint64_t unpacked;
} reader;

/* The size that the archive states is not trusted. */
static btexp_status feed_member(zip_file_t *member, zip_uint64_t stated, const char *part,
                                bt_xml *xml) {
    char piece[PIECE_BYTES];
    for (zip_int64_t got; (got = zip_fread(member, piece, sizeof piece)) != 0; stated -= got) {
        if (got < 0 || (zip_uint64_t)got > stated)
            return BT_BAD_INPUT("it is damaged: %s: %s", part,
                                got < 0 ? zip_file_strerror(member) : "longer than it claims");
        BT_TRY(bt_xml_feed(xml, piece, (int)got));
    }
    return BTEXP_OK;
}

static btexp_status feed(void *context, const char *part, bt_xml *xml) {
    reader *state = context;
    zip_stat_t info;
    if (zip_stat(state->archive, part, ZIP_FL_NOCASE, &info) != 0)
        return BT_BAD_INPUT("it is damaged: its part %s is missing", part);
    if (info.size > MOST_UNPACKED - state->unpacked)
        return BT_BAD_INPUT(
            "it unpacks to more than the limit of %d MiB for a workbook; use a CSV, "
            "HDF5 or .npy file",
            MOST_UNPACKED >> 20);
    state->unpacked += info.size;
    zip_file_t *member = zip_fopen_index(state->archive, info.index, 0);
    if (!member)
        return BT_BAD_INPUT("cannot unpack %s: %s", part, zip_strerror(state->archive));
    btexp_status status = feed_member(member, info.size, part, xml);
    zip_fclose(member);
    return status;
}

bool bt_is_xlsx(const char *path) {
    zip_t *archive = zip_open(path, ZIP_RDONLY, NULL);
    if (!archive)
        return false;
    bool found = zip_name_locate(archive, "_rels/.rels", 0) >= 0;
    zip_discard(archive);
    return found;
}

btexp_status bt_list_xlsx(const char *path, const char *sheet, bt_wanted wanted,
                          bt_catalog *catalog, bt_heading taken) {
    reader state = {.archive = zip_open(path, ZIP_RDONLY, NULL)};
    if (!state.archive)
        return BT_BAD_INPUT("this workbook is cut short (truncated) or damaged");
    locale_t callers;
    btexp_status status = bt_enter_plain_locale(&callers);
    if (status == BTEXP_OK)
        status = bt_list_workbook((bt_package){&state, feed}, sheet, wanted, catalog, taken);
    bt_leave_plain_locale(callers);
    zip_discard(state.archive);
    return status;
}

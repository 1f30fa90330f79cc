#include "io/binary/mat_layout.h"

#ifdef BT_HAVE_MATIO

#include "core/numbers.h"
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

enum { MI_MATRIX = 14, MI_COMPRESSED = 15, HEADER = 128, BUFFER = 1 << 14, DEEPEST_NESTING = 64 };
enum { MX_CELL = 1, MX_STRUCT = 2, MX_SPARSE = 5, MX_DOUBLE = 6, MX_UINT64 = 15 };

typedef struct {
    FILE *file;
    bool swapped, inflating;
    int64_t packed_left;
    int inflate_code;
    z_stream zlib;
    unsigned char packed[BUFFER], skipped[BUFFER];
} walker;

typedef struct {
    uint32_t type;
    int64_t bytes, span; /* of its data, and of all that follows the first four bytes */
} tag;

/* Returns how many of `count` bytes it has unpacked. */
static int64_t unpack(walker *in, unsigned char *bytes, int64_t count) {
    in->zlib.next_out = bytes;
    in->zlib.avail_out = (uInt)count;
    while (in->zlib.avail_out > 0 && in->inflate_code == Z_OK) {
        if (in->zlib.avail_in == 0) {
            in->zlib.next_in = in->packed;
            in->zlib.avail_in = fread(in->packed, 1, bt_min(BUFFER, in->packed_left), in->file);
            in->packed_left -= in->zlib.avail_in;
        }
        in->inflate_code = inflate(&in->zlib, Z_NO_FLUSH);
    }
    return count - in->zlib.avail_out;
}

static bool skip(walker *in, int64_t count) {
    if (!in->inflating)
        return fseeko(in->file, count, SEEK_CUR) == 0;
    for (int64_t piece; count > 0; count -= piece)
        if ((piece = unpack(in, in->skipped, bt_min(BUFFER, count))) == 0)
            return false;
    return true;
}

static bool take_word(walker *in, uint32_t *word) {
    *word = 0;
    bool got = in->inflating ? unpack(in, (unsigned char *)word, 4) == 4
                             : fread(word, 4, 1, in->file) == 1;
    *word = in->swapped ? __builtin_bswap32(*word) : *word;
    return got;
}

/* Leaves the walker at the element's data; `left` loses the whole element. */
static bool take_tag(walker *in, int64_t *left, tag *found) {
    uint32_t first, second = 0;
    if (*left < 8 || !take_word(in, &first) || (!(first >> 16) && !take_word(in, &second)))
        return false;
    bool small = first >> 16;
    *left -= small ? 4 : 8;
    found->type = first & 0xFFFF;
    found->bytes = small ? first >> 16 : second;
    int64_t padded = found->type == MI_COMPRESSED ? found->bytes : bt_round_up(found->bytes, 8);
    found->span = small ? 4 : bt_min(padded, *left);
    *left -= found->span;
    return found->bytes <= found->span;
}

/* Of an element of 32-bit integers: the first, and their product. */
static bool take_integers(walker *in, tag element, uint32_t *first, double *product) {
    *product = 1;
    for (int64_t index = 0; index < element.bytes / 4; index++) {
        uint32_t word;
        if (!take_word(in, &word))
            return false;
        *first = index == 0 ? word : *first;
        *product *= word;
    }
    return skip(in, element.span - element.bytes / 4 * 4);
}

static int size_of_type(uint32_t type) {
    static const int sizes[] = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};
    return type < sizeof sizes / sizeof *sizes ? sizes[type] : 0;
}

/* Its elements are the flags, the dimensions, the name, and then what its class has. */
static bool check_matrix(walker *in, int64_t left, int depth) {
    uint32_t flags = 0, name_size = 0, unused;
    double count = 0, members = 0, fields = 1, product;
    int64_t index = 0;
    for (tag element; left > 0; index++) {
        uint32_t class = flags & 0xFF;
        if (depth > DEEPEST_NESTING || !take_tag(in, &left, &element))
            return false;
        bool sound, numbers = class >= MX_DOUBLE && class <= MX_UINT64 && index > 2;
        if (element.type == MI_MATRIX)
            sound = !numbers && check_matrix(in, element.span, depth + 1);
        else if (index < 2)
            sound = take_integers(in, element, index ? &unused : &flags, &count);
        else if (class == MX_STRUCT && index == 3)
            sound = take_integers(in, element, &name_size, &product);
        else
            sound = skip(in, element.span) &&
                    (!numbers || (double)element.bytes == count * size_of_type(element.type));
        if (!sound)
            return false;
        members += element.type == MI_MATRIX;
        if (class == MX_STRUCT && index == 4)
            fields = name_size ? (double)element.bytes / name_size : 0;
    }
    uint32_t class = flags & 0xFF;
    if (class == MX_CELL || class == MX_STRUCT)
        return members == count * fields;
    return class < MX_SPARSE || class > MX_UINT64 || count == 0 ||
           index >= (class == MX_SPARSE ? 6 : 4);
}

static bool check_compressed(walker *in, int64_t bytes) {
    int64_t end = ftello(in->file) + bytes, left = INT64_MAX;
    in->zlib = (z_stream){0};
    in->packed_left = bytes;
    in->inflate_code = inflateInit(&in->zlib);
    in->inflating = true;
    tag element;
    bool sound = take_tag(in, &left, &element) && element.type == MI_MATRIX &&
                 check_matrix(in, element.bytes, 0);
    unpack(in, in->skipped, BUFFER); /* on to the checksum */
    in->inflating = false;
    inflateEnd(&in->zlib);
    return sound && in->inflate_code == Z_STREAM_END && fseeko(in->file, end, SEEK_SET) == 0;
}

static bool check_variable(walker *in, int64_t *left) {
    tag element;
    if (!take_tag(in, left, &element))
        return false;
    if (element.type == MI_COMPRESSED)
        return check_compressed(in, element.bytes);
    return element.type == MI_MATRIX && check_matrix(in, element.span, 0);
}

btexp_status bt_check_mat_layout(const char *path) {
    walker in = {.file = fopen(path, "rb")};
    if (!in.file)
        return BT_BAD_INPUT("cannot open it: %s", strerror(errno));
    uint16_t header[HEADER / 2] = {0};
    bool sound = fread(header, 1, HEADER, in.file) == HEADER;
    in.swapped = header[62] != 0x0100;
    fseeko(in.file, 0, SEEK_END);
    int64_t size = ftello(in.file), start = HEADER, left = size - start;
    sound = sound && fseeko(in.file, start, SEEK_SET) == 0;
    while (sound && left > 0) {
        start = size - left;
        sound = check_variable(&in, &left);
    }
    fclose(in.file);
    if (sound)
        return BTEXP_OK;
    return BT_BAD_INPUT("it is cut short (truncated) or damaged: the variable at byte %" PRId64
                        " does not have the data that its header claims",
                        start);
}

#endif

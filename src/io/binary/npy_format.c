#include "io/binary/npy_format.h"

#include "core/numbers.h"
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_HEADER = 1 << 16, MOST_DIMENSIONS = 64, BUFFER_BYTES = 1 << 16 };

btexp_status bt_read_file_bytes(void *descriptor, int64_t offset, int64_t count, void *bytes) {
    for (int64_t done = 0; done < count;) {
        ssize_t got = pread(*(int *)descriptor, (char *)bytes + done, count - done, offset + done);
        if (got == 0)
            return BT_BAD_INPUT("it is cut short (truncated)");
        if (got < 0 && errno != EINTR)
            return BT_BAD_INPUT("cannot read it: %s", strerror(errno));
        done += got > 0 ? got : 0;
    }
    return BTEXP_OK;
}

/* What follows 'key': in a Python dict; an empty string if it is absent. */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    if (!at || !at[strlen(key)])
        return "";
    at += strlen(key) + 1;
    at += strspn(at, " ");
    return *at == ':' ? at + 1 + strspn(at + 1, " ") : "";
}

static const char *parse_type(const char *text, bt_npy_type *type) {
    if (*text == '[')
        return "is a structured array; save a plain one";
    if (!*text || !text[1] || !strchr("<>|=", text[1]) || !text[2])
        return bt_is_not_numeric;
    bool little = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
    long size = strtol(text + 3, NULL, 10);
    type->swapped = text[1] == (little ? '>' : '<');
    type->kind = text[2];
    type->size = (int)bt_clamp(size, 0, 32);
    if (type->kind == 'c')
        return bt_is_complex;
    if (type->kind == 'O')
        return "is a pickled array of objects; save np.array(blocks, dtype=float)";
    bool usual = size == 1 || size == 2 || size == 4 || size == 8;
    if (type->kind == 'f' && (size == 12 || size == 16))
        return NULL;
    return usual && strchr(size == 1 ? "iub" : "fiu", type->kind) ? NULL : bt_is_not_numeric;
}

static btexp_status parse_header(const char *header, bt_npy_type *type, bt_array *array) {
    const char *shape = value_of(header, "shape"), *fortran = value_of(header, "fortran_order");
    int64_t sizes[MOST_DIMENSIONS];
    int count = 0;
    bool sound = *shape == '(' && (*fortran == 'T' || *fortran == 'F');
    for (shape += sound; sound && *(shape += strspn(shape, " ,L")) != ')';) {
        char *end;
        sound = count < MOST_DIMENSIONS && *shape >= '0' && *shape <= '9';
        if (sound) {
            sizes[count++] = strtoll(shape, &end, 10);
            shape = end;
        }
    }
    if (!sound)
        return BT_BAD_INPUT("its .npy header is damaged");
    array->defect = parse_type(value_of(header, "descr"), type);
    bt_array_set_sizes(array, *fortran == 'T' ? BT_ORDER_FORTRAN : BT_ORDER_C, count, sizes);
    return BTEXP_OK;
}

static btexp_status check_length(const bt_npy_type *type, const bt_array *array,
                                 int64_t file_size) {
    if (array->defect)
        return BTEXP_OK;
    double claimed = (double)bt_array_size(array) * type->size;
    double stored = (double)(file_size - type->data_offset);
    if (claimed == stored)
        return BTEXP_OK;
    return BT_BAD_INPUT("%s: its header claims %.0f bytes of data, and it has %.0f",
                        claimed > stored ? "it is cut short (truncated)"
                                         : "it holds more than one array, or is damaged",
                        claimed, stored);
}

static bool is_big_endian(const bt_npy_type *type) {
    return type->swapped != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
}

static bt_long_double long_double_at(const bt_npy_type *type, const unsigned char *bytes) {
    bool big = is_big_endian(type);
    uint64_t words[2] = {0};
    for (int at = 0; at < type->size; at++)
        words[at / 8] |= (uint64_t)bytes[big ? type->size - 1 - at : at] << 8 * (at % 8);
    return (bt_long_double){words[0], words[1]};
}

static btexp_status find_long_format(bt_byte_reader read, void *context, bt_npy_type *type,
                                     bt_array *array) {
    enum { ENOUGH_NUMBERS = 4096 };
    unsigned char buffer[BUFFER_BYTES];
    bt_long_evidence evidence = {.is_big_endian = is_big_endian(type)};
    int64_t count = bt_array_size(array), piece = BUFFER_BYTES / type->size;
    for (int64_t done = 0; done < count && evidence.telling < ENOUGH_NUMBERS; done += piece) {
        int64_t size = bt_min(piece, count - done);
        BT_TRY(read(context, type->data_offset + done * type->size, size * type->size, buffer));
        for (int64_t index = 0; index < size; index++)
            bt_weigh_long_double(long_double_at(type, buffer + index * type->size), &evidence);
    }
    if ((type->long_format = bt_judge_long_doubles(&evidence)) == BT_UNKNOWN_FORMAT)
        array->defect = "has long doubles that may be in another machine's format; on the machine "
                        "that wrote it, save x.astype(float)";
    return BTEXP_OK;
}

btexp_status bt_npy_read_header(bt_byte_reader read, void *context, int64_t file_size,
                                bt_npy_type *type, bt_array *array) {
    unsigned char start[12] = {0};
    BT_TRY(read(context, 0, 10, start));
    if (memcmp(start, "\x93NUMPY", 6) != 0 || start[6] < 1 || start[6] > 3)
        return BT_BAD_INPUT("it is not in .npy format 1, 2 or 3");
    int64_t offset = start[6] == 1 ? 10 : 12, length = 0;
    BT_TRY(read(context, 10, offset - 10, start + 10));
    for (int place = 11; place >= 8; place--)
        length = length << 8 | start[place];
    if (length > LONGEST_HEADER)
        return BT_BAD_INPUT("its .npy header is damaged, or longer than %d bytes", LONGEST_HEADER);
    char *header = calloc(length + 1, 1);
    if (!header)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    type->data_offset = offset + length;
    btexp_status status = read(context, offset, length, header);
    if (status == BTEXP_OK)
        status = parse_header(header, type, array);
    free(header);
    BT_TRY(status);
    BT_TRY(check_length(type, array, file_size));
    return !array->defect && type->size > 8 ? find_long_format(read, context, type, array)
                                            : BTEXP_OK;
}

static double from_half(uint16_t bits) {
    int exponent = bits >> 10 & 31, fraction = bits & 1023;
    double size = exponent == 0 ? ldexp(fraction, -24) : ldexp(fraction + 1024, exponent - 25);
    if (exponent == 31)
        size = fraction ? NAN : INFINITY;
    return bits >> 15 ? -size : size;
}

static double convert(const bt_npy_type *type, const unsigned char *bytes) {
    if (type->size > 8)
        return bt_from_long_double(long_double_at(type, bytes), type->long_format);
    union {
        unsigned char bytes[8];
        int8_t i8;
        int16_t i16;
        int32_t i32;
        int64_t i64;
        uint16_t u16;
        uint32_t u32;
        uint64_t u64;
        float f32;
        double f64;
    } item = {{0}};
    for (int at = 0; at < type->size; at++)
        item.bytes[at] = bytes[type->swapped ? type->size - 1 - at : at];
    bool real = type->kind == 'f', is_signed = type->kind == 'i';
    switch (type->size) {
    case 1:
        return is_signed ? item.i8 : item.bytes[0];
    case 2:
        return real ? from_half(item.u16) : (is_signed ? item.i16 : item.u16);
    case 4:
        return real ? item.f32 : (is_signed ? (double)item.i32 : (double)item.u32);
    default:
        return real ? item.f64 : (is_signed ? (double)item.i64 : (double)item.u64);
    }
}

btexp_status bt_npy_read_numbers(bt_byte_reader read, void *context, const bt_npy_type *type,
                                 int64_t first, int64_t count, double *values) {
    int64_t offset = type->data_offset + first * type->size, piece = BUFFER_BYTES / type->size;
    if (type->kind == 'f' && type->size == sizeof(double) && !type->swapped)
        return read(context, offset, count * type->size, values);
    unsigned char buffer[BUFFER_BYTES];
    for (int64_t done = 0; done < count; done += piece) {
        int64_t size = bt_min(piece, count - done);
        BT_TRY(read(context, offset + done * type->size, size * type->size, buffer));
        for (int64_t index = 0; index < size; index++)
            values[done + index] = convert(type, buffer + index * type->size);
    }
    return BTEXP_OK;
}

#include "io/text/decode.h"

#include "io/text/position.h"
#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

static bool starts_with(const char *bytes, size_t size, const char *mark, size_t length) {
    return size >= length && memcmp(bytes, mark, length) == 0;
}

enum { SAMPLE_BYTES = 4096 };

/* In UTF-16 over half of the units of a table are ASCII, and few have a low byte of zero. */
static bool are_high_bytes(size_t zeros, size_t other_zeros, size_t bytes) {
    size_t half_of_units = bytes / 4, few_units = bytes / 16;
    return zeros > half_of_units && other_zeros <= few_units;
}

/* By its mark, or else by the zero bytes that digits have in UTF-16. NULL for one-byte units. */
static const char *wide_encoding(const char *bytes, size_t size) {
    if (starts_with(bytes, size, "\xFF\xFE\0\0", 4))
        return "UTF-32LE";
    if (starts_with(bytes, size, "\0\0\xFE\xFF", 4))
        return "UTF-32BE";
    size_t zeros[2] = {0, 0}, sample = size < SAMPLE_BYTES ? size : SAMPLE_BYTES;
    for (size_t at = 0; at < sample; at++)
        zeros[at % 2] += bytes[at] == 0;
    if (starts_with(bytes, size, "\xFF\xFE", 2) || are_high_bytes(zeros[1], zeros[0], sample))
        return "UTF-16LE";
    if (starts_with(bytes, size, "\xFE\xFF", 2) || are_high_bytes(zeros[0], zeros[1], sample))
        return "UTF-16BE";
    return NULL;
}

btexp_status bt_new_text(size_t length, char **text) {
    BT_TRY(bt_check_room((double)length));
    *text = malloc(length + 1);
    return *text ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
}

/* Leaves room for a zero byte. `cause` is 0, or the errno at which the conversion stopped.
 * With no encoding the bytes are only copied. */
static btexp_status convert(const char *encoding, const char *bytes, size_t size, size_t room,
                            char **text, size_t *length, int *cause) {
    free(*text);
    *text = NULL;
    BT_TRY(bt_new_text(room, text));
    if (!encoding) {
        memcpy(*text, bytes, *length = size);
        *cause = 0;
        return BTEXP_OK;
    }
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return BT_FAIL(BTEXP_ERROR_LIBRARY, "this system's iconv does not know %s", encoding);
    char *in = (char *)bytes, *out = *text;
    *cause = iconv(converter, &in, &size, &out, &room) == (size_t)-1 ? errno : 0;
    *length = out - *text;
    iconv_close(converter);
    return BTEXP_OK;
}

/* Which code page it is matters only for titles: the digits are ASCII in all of them. */
static btexp_status to_utf8(const char *bytes, size_t size, char **text, size_t *length) {
    const char *wide = wide_encoding(bytes, size);
    int cause;
    if (wide) {
        BT_TRY(convert(wide, bytes, size, size / 2 * 3 + 4, text, length, &cause));
        return cause ? BT_BAD_INPUT("line %d is cut or is not valid %s",
                                    bt_line_number(*text, *text + *length), wide)
                     : BTEXP_OK;
    }
    size_t room = size;
    for (size_t at = 0; at < size; at++)
        room += bytes[at] & 0x80 ? 2 : 0;
    BT_TRY(convert(room > size ? "UTF-8" : NULL, bytes, size, size, text, length, &cause));
    if (cause)
        BT_TRY(convert("WINDOWS-1252", bytes, size, room, text, length, &cause));
    return cause ? convert("ISO-8859-1", bytes, size, room, text, length, &cause) : BTEXP_OK;
}

enum { KEEP = -1, DROP = 0, NO_BREAK_SPACE = 1 };

static int ascii_for(uint32_t code) {
    static const struct {
        uint32_t first, last;
        int ascii;
    } kin[] = {
        {0x00A0, 0x00A0, NO_BREAK_SPACE},
        {0x2000, 0x2008, ' '},
        {0x2009, 0x2009, NO_BREAK_SPACE},
        {0x200A, 0x200A, ' '},
        {0x200B, 0x200F, DROP},
        {0x2010, 0x2015, '-'},
        {0x2018, 0x2019, '\''},
        {0x201C, 0x201E, '"'},
        {0x2028, 0x2029, '\n'},
        {0x202A, 0x202E, DROP},
        {0x202F, 0x202F, NO_BREAK_SPACE},
        {0x2060, 0x2069, DROP},
        {0x2212, 0x2212, '-'},
        {0x3000, 0x3000, ' '},
        {0xFE63, 0xFE63, '-'},
        {0xFEFF, 0xFEFF, DROP},
    };
    for (size_t index = 0; index < sizeof kin / sizeof *kin; index++)
        if (code >= kin[index].first && code <= kin[index].last)
            return kin[index].ascii;
    return code >= 0xFF01 && code <= 0xFF5E ? (int)(code - 0xFEE0) : KEEP; /* full-width forms */
}

/* French spreadsheets put a no-break space between thousands, where Swiss ones have an apostrophe.
 */
static bool splits_thousands(const char *text, const char *out, const char *after) {
    return out > text && isdigit((unsigned char)out[-1]) && strspn(after, "0123456789") == 3;
}

static char *put_wide_character(const char *text, char *out, const char **in) {
    const unsigned char *bytes = (const unsigned char *)*in;
    int length = 1;
    while ((bytes[length] & 0xC0) == 0x80)
        length++;
    uint32_t code = bytes[0] & (length < 4 ? 0x7F >> length : 0);
    for (int index = 1; index < length && length < 4; index++)
        code = code << 6 | (bytes[index] & 0x3F);
    *in += length;
    int ascii = ascii_for(code);
    if (ascii == KEEP)
        return (char *)memmove(out, bytes, length) + length;
    if (ascii == NO_BREAK_SPACE)
        ascii = splits_thousands(text, out, *in) ? '\'' : ' ';
    if (ascii != DROP)
        *out++ = (char)ascii;
    return out;
}

/* In place: the text never grows. */
static btexp_status normalize(char *text, size_t length) {
    if (length > 0 && text[length - 1] == 0x1A) /* DOS's end of file */
        length--;
    text[length] = '\0';
    char *out = text;
    for (const char *in = text; in < text + length;) {
        unsigned char byte = *in;
        if (byte >= 0x80) {
            out = put_wide_character(text, out, &in);
            continue;
        }
        in++;
        if (byte == '\r' && *in == '\n')
            continue;
        if (byte < ' ' && !isspace(byte))
            return BT_BAD_INPUT("it is not text (line %d holds the byte 0x%02x), nor an HDF5, "
                                ".npy, .npz or .mat file",
                                bt_line_number(text, out), byte);
        *out++ = (char)(byte < ' ' && byte != '\t' ? '\n' : byte);
    }
    *out = '\0';
    return BTEXP_OK;
}

btexp_status bt_decode_text(const char *bytes, size_t size, char **text) {
    size_t length;
    *text = NULL;
    BT_TRY(to_utf8(bytes, size, text, &length));
    return normalize(*text, length);
}

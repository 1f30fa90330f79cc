#include "print/text.h"

#include "print/messages.h"
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

__attribute__((format(printf, 1, 2))) static cli_phrase phrase(const char *format, ...) {
    cli_phrase result;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    return result;
}

cli_phrase cli_bytes(double bytes) {
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB", "EB"};
    int unit = 0;
    for (; bytes >= 999.5 && unit < CLI_COUNT(units) - 1; unit++)
        bytes /= 1000;
    return phrase("%.3g %s", bytes, units[unit]);
}

cli_phrase cli_duration(double seconds) {
    if (seconds < 0.9995)
        return phrase("%.3g ms", round(seconds * 1e4) / 10);
    if (seconds < 99.95)
        return phrase("%.3g s", seconds);
    long long whole = llround(seconds);
    if (whole < 3600)
        return phrase("%lld min %lld s", whole / 60, whole % 60);
    return phrase("%lld h %lld min", whole / 3600, whole / 60 % 60);
}

cli_phrase cli_counted(long long count, const char *noun) {
    return phrase("%lld %s%s", count, noun, count == 1 ? "" : "s");
}

cli_phrase cli_exact(double value) {
    for (int digits = 15; digits < 17; digits++) {
        cli_phrase result = phrase("%.*g", digits, value);
        if (strtod(result.text, NULL) == value)
            return result;
    }
    return phrase("%.17g", value);
}

cli_phrase cli_rounded_up(double error) {
    cli_phrase nearest = phrase("%.1e", error);
    double shown = strtod(nearest.text, NULL);
    if (error == 0)
        return phrase("0");
    return shown < error ? phrase("%.1e", shown + pow(10, floor(log10(error)) - 1)) : nearest;
}

cli_phrase cli_shortened(const char *text, size_t length) {
    if (length < sizeof(cli_phrase))
        return phrase("%.*s", (int)length, text);
    int kept = sizeof(cli_phrase) - sizeof "...";
    while (kept > 0 && ((unsigned char)text[kept] & 0xC0) == 0x80) /* within a UTF-8 character */
        kept--;
    return phrase("%.*s...", kept, text);
}

const char *cli_source_name(const char *source) {
    return strcmp(source, "-") == 0 ? "standard input" : source;
}

/* The length of the UTF-8 character at `text`, or 0 if there is none; *code is the character. */
static int decode(const char *text, unsigned *code) {
    static const unsigned smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned lead = *code = (unsigned char)*text;
    if (lead < 0x80)
        return 1;
    if (lead < 0xC0 || lead >= 0xF8)
        return 0;
    int length = 2 + (lead >= 0xE0) + (lead >= 0xF0);
    *code = lead & (0x7FU >> length);
    for (int i = 1; i < length; i++) {
        if (((unsigned char)text[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | ((unsigned char)text[i] & 0x3FU);
    }
    bool surrogate = *code >= 0xD800 && *code < 0xE000;
    return *code >= smallest[length] && *code <= 0x10FFFF && !surrogate ? length : 0;
}

/* The length of the character at `text` if it can be shown as it is, and else 0. */
static int printable_length(const char *text) {
    unsigned code;
    int length = decode(text, &code);
    /* Unicode's own line ends, and the marks that turn the rest of a line around. */
    bool steers = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || steers ? 0 : length;
}

/* Characters in `special` get a backslash. */
static void put_escaped(FILE *stream, const char *text, const char *special) {
    while (*text) {
        int length = printable_length(text);
        if (length)
            fprintf(stream, "%s%.*s", strchr(special, *text) ? "\\" : "", length, text);
        else
            fprintf(stream, "\\x%02x", (unsigned char)*text);
        text += length ? length : 1;
    }
}

void cli_put_plain(FILE *stream, const char *text) {
    put_escaped(stream, text, "");
}

/* wcwidth knows Unicode only in a UTF-8 locale. Without one, a character counts as one column. */
int cli_plain_width(const char *text) {
    locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    locale_t before = uselocale(unicode);
    int width = 0;
    while (*text) {
        unsigned code;
        decode(text, &code);
        int length = printable_length(text);
        int columns = length ? wcwidth((wchar_t)code) : (int)strlen("\\xNN");
        width += columns < 0 ? 1 : columns;
        text += length ? length : 1;
    }
    uselocale(before);
    if (unicode)
        freelocale(unicode);
    return width;
}

char *cli_copy_as_utf8(const char *text) {
    char *copy = calloc(2 * strlen(text) + 1, 1), *end = copy;
    while (copy && *text) {
        unsigned code, byte = (unsigned char)*text;
        int length = decode(text, &code);
        end = length ? mempcpy(end, text, length)
                     : mempcpy(end, (unsigned char[]){0xC0 | byte >> 6, 0x80 | (byte & 0x3F)}, 2);
        text += length ? length : 1;
    }
    return copy;
}

static bool is_printable(const char *text) {
    while (printable_length(text))
        text += printable_length(text);
    return !*text;
}

void cli_put_shell_word(FILE *stream, const char *word) {
    static const char harmless[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                   "0123456789+,-./:=@_^";
    if (*word && !word[strspn(word, harmless)]) {
        fputs(word, stream);
    } else if (is_printable(word) && !strchr(word, '\'')) {
        fprintf(stream, "'%s'", word);
    } else {
        fputs("$'", stream);
        put_escaped(stream, word, "\\'");
        fputc('\'', stream);
    }
}

void cli_put_json_string(FILE *stream, const char *text) {
    fputc('"', stream);
    while (*text) {
        unsigned code;
        int length = decode(text, &code);
        if (printable_length(text))
            fprintf(stream, "%s%.*s", code == '"' || code == '\\' ? "\\" : "", length, text);
        else
            fprintf(stream, "\\u%04x", length ? code : 0xFFFD);
        text += length ? length : 1;
    }
    fputc('"', stream);
}

/* Only what cannot change a number is dropped. The rest is copied, for the readers to refuse. */
#include "io/text/rewrite/rewrite.h"

#include "io/text/cell.h"
#include "io/text/decode.h"
#include "io/text/position.h"
#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const char blanks[] = " \t", digits[] = "0123456789";
static const char decorations[] =
    " left right big Big bigl bigr Bigl Bigr hline toprule midrule bottomrule centering quad qquad "
    "displaystyle small footnotesize mathbf mathrm mathit mathsf mathcal boldsymbol bm bf rm text "
    "textbf textit emph operatorname num nonumber notag ";
static const char with_idle_argument[] =
    " caption label tag cline phantom hphantom hspace vspace documentclass usepackage ";

typedef struct {
    const char *text, *at;
    char *start, *out;
    bool as_code, in_matrix;
    const char *closing; /* what ends the list in round or square brackets that is open, or NULL */
} translator;

static void put(translator *t, const char *word) {
    t->out = stpcpy(t->out, word);
}

static char last_put(const translator *t) {
    return (char)(t->out > t->start ? t->out[-1] : '\n');
}

static bool take(translator *t, const char *word) {
    const char *at = t->at + strspn(t->at, blanks);
    bool there = strncmp(at, word, strlen(word)) == 0;
    t->at = there ? at + strlen(word) : t->at;
    return there;
}

/* Up to the matching bracket, or the end of the line. */
static void skip_argument(translator *t, char opener, char closer) {
    for (int depth = *t->at == opener; depth > 0 && *t->at && *t->at != '\n';) {
        t->at++;
        depth += (*t->at == opener) - (*t->at == closer);
        t->at += depth == 0;
    }
}

/* "{-12}", or one digit. */
static void put_integer_argument(translator *t) {
    bool braced = take(t, "{");
    size_t length = braced ? strspn(t->at, "+-0123456789") : isdigit((unsigned char)*t->at) != 0;
    t->out = mempcpy(t->out, t->at, length);
    t->at += length;
    if (length == 0 || (braced && !take(t, "}")) || isdigit((unsigned char)*t->at))
        put(t, "?");
}

static bool names_matrix(const char *brace) {
    size_t length = strcspn(brace, "}\\\n");
    return memmem(brace, length, "matrix", 6) || strncmp(brace, "{array}", 7) == 0;
}

static void close_array(translator *t, const char *closing) {
    static const char *const transposed[] = {"^T", "^{T}", "^\\top", "^{\\top}", "'", NULL};
    put(t, closing);
    if (take(t, "\\right") && !take(t, ")"))
        take(t, "]");
    for (const char *const *mark = transposed; *mark; mark++)
        if (take(t, *mark))
            put(t, "'");
}

static void translate_environment(translator *t, bool begins) {
    bool matrix = names_matrix(t->at);
    bool has_columns = !strncmp(t->at, "{array", 6) || !strncmp(t->at, "{tabular", 8) ||
                       !strncmp(t->at, "{longtable", 10);
    skip_argument(t, '{', '}');
    if (begins && !isdigit((unsigned char)t->at[*t->at == '[']))
        skip_argument(t, '[', ']');
    if (begins && has_columns)
        skip_argument(t, '{', '}');
    if (!matrix)
        return;
    t->in_matrix = begins;
    if (begins)
        put(t, "[");
    else
        close_array(t, "]");
}

static void end_row(translator *t) {
    if (*t->at == '[')
        skip_argument(t, '[', ']');
    put(t, t->as_code ? ";" : (strchr("%\n", t->at[strspn(t->at, blanks)]) ? "" : "\n"));
}

static btexp_status translate_command(translator *t) {
    const char *start = t->at++;
    while (isalpha((unsigned char)*t->at))
        t->at++;
    char name[24];
    int length = (int)(t->at - start - 1);
    snprintf(name, sizeof name, " %.*s ", length < 20 ? length : 20, start + 1);
    if (length == 0 && *t->at && strchr("\\,;:! []()", *t->at)) {
        char mark = *t->at++;
        if (mark == '\\')
            end_row(t);
        else if (isdigit((unsigned char)last_put(t)) && isdigit((unsigned char)*t->at))
            put(t, "'");
    } else if (strstr(" begin end ", name)) {
        translate_environment(t, name[1] == 'b');
    } else if (strstr(" frac dfrac tfrac ", name)) {
        put(t, isdigit((unsigned char)last_put(t)) ? "?" : "");
        if (isdigit((unsigned char)*t->at))
            *t->out++ = *t->at++;
        else
            put_integer_argument(t);
        put(t, "/");
        put_integer_argument(t);
    } else if (strstr(" cdot times ", name) && take(t, "10^")) {
        while (isblank((unsigned char)last_put(t)))
            t->out--;
        put(t, "e");
        put_integer_argument(t);
    } else if (strstr(name, "dots")) {
        return bt_refuse_cell(t->text, bt_read_cell(t->text, start, t->at), bt_is_omission);
    } else if (strstr(with_idle_argument, name)) {
        skip_argument(t, '[', ']');
        skip_argument(t, '{', '}');
    } else if (!strstr(decorations, name)) {
        start += strstr(" alpha sigma lambda _ ", name) != NULL || *t->at == '_';
        t->out = mempcpy(t->out, start, t->at - start);
    }
    return BTEXP_OK;
}

static btexp_status translate_in_matrix(translator *t, char character) {
    if (character == ',' && strspn(t->at + (*t->at == '}'), digits) == 3)
        return BT_BAD_INPUT("line %d is ambiguous: a comma may part decimals or thousands. Write "
                            "decimals with a point, and no marks between thousands",
                            bt_line_number(t->text, t->at));
    if (character == ',')
        put(t, isdigit((unsigned char)t->at[*t->at == '}']) ? "." : "");
    else if (character == '&' || character == '\n')
        put(t, character == '&' ? "," : " ...\n");
    else
        *t->out++ = character;
    return BTEXP_OK;
}

/* Between matrices: names, punctuation, and lists such as (1, 2) and diag(1, 2). */
static void translate_in_formula(translator *t, char character) {
    bool opens = character == '(' || character == '[',
         closes = character == ')' || character == ']';
    const char *next = opens ? t->at + strspn(t->at, " \t-+.") : "";
    if (opens && !t->closing && (isdigit((unsigned char)*next) || !strncmp(next, "\\frac", 5))) {
        t->closing = isalpha((unsigned char)last_put(t)) ? "])" : "]";
        put(t, t->closing[1] ? "([" : "[");
    } else if (closes && t->closing) {
        close_array(t, t->closing);
        t->closing = NULL;
    } else if (!t->closing && strchr(",.", character) && !isdigit((unsigned char)*t->at)) {
        put(t, ";");
    } else if (!opens && !closes && character != '&' && character != '_') {
        *t->out++ = character;
    }
}

static btexp_status translate_next(translator *t) {
    if (*t->at == '\\')
        return translate_command(t);
    if (!isalnum((unsigned char)last_put(t)) && last_put(t) != '.' && !strncmp(t->at, "10^", 3)) {
        t->at += 3;
        put(t, "1e");
        put_integer_argument(t);
        return BTEXP_OK;
    }
    char character = *t->at++;
    if (character == '%')
        t->at = strchrnul(t->at, '\n');
    if (strchr("%${}", character) || (character == ' ' && strchr("+-", last_put(t))))
        return BTEXP_OK;
    if (t->in_matrix)
        return translate_in_matrix(t, character);
    if (t->as_code)
        translate_in_formula(t, character);
    else if (character != '_' || !isdigit((unsigned char)t->at[*t->at == '{']))
        *t->out++ = (char)(character == '&' ? '|' : character);
    return BTEXP_OK;
}

static bool is_latex(const char *text, bool *has_matrix) {
    bool found = false;
    for (const char *line = strchr(text, '\\') ? text : ""; *line; line = bt_next_line(line)) {
        const char *end = line + strcspn(line, "#%\n");
        for (const char *at = line; (at = memmem(at, end - at, "\\begin{", 7)); at++) {
            found = true;
            *has_matrix = *has_matrix || names_matrix(at + 6);
        }
        found = found || (memchr(line, '&', end - line) && memmem(line, end - line, "\\\\", 2));
    }
    return found;
}

btexp_status bt_rewrite_latex(const char *text, char **plain) {
    enum { MOST_GROWTH = 5 }; /* a line's end becomes " ...\n" */
    translator t = {.text = text, .at = text};
    if (!is_latex(text, &t.as_code))
        return BTEXP_OK;
    BT_TRY(bt_new_text(MOST_GROWTH * strlen(text), plain));
    for (t.start = t.out = *plain; *t.at;)
        BT_TRY(translate_next(&t));
    *t.out = '\0';
    return BTEXP_OK;
}

#include "io/names.h"

#include <stdlib.h>
#include <string.h>

/* Each word stands between spaces, and counts with a final s too. */
static const char *const words[BT_NAME_MEANINGS] = {
    [BT_NAME_INDEX] = " index idx unnamed block h i ",
    [BT_NAME_LETTER] = " k n x ",
    [BT_NAME_LABEL] = " id eventid no nr row ",
    [BT_NAME_SIZES] = " size loss losses amount severity severities batch batches claim cost jump ",
    [BT_NAME_FREQUENCY] = " frequency frequencies freq ",
    [BT_NAME_RATE] = " rate lambda intensity intensities ",
    [BT_NAME_PROBABILITY] = " probability probabilities prob pr p pmf pk fx ",
    [BT_NAME_DERIVED] = " cumulative cum cdf exceedance survival tail percent pct log sd std ",
};

static bool is_upper(char c) {
    return c >= 'A' && c <= 'Z';
}

static bool is_lower(char c) {
    return c >= 'a' && c <= 'z';
}

static bool is_in_word(char c) {
    return is_upper(c) || is_lower(c) || (c >= '0' && c <= '9') || (c & 0x80);
}

static bool is_listed(const char *list, const char *word, size_t length) {
    char spaced[24] = " ";
    if (length + 3 > sizeof spaced)
        return false;
    for (size_t at = 0; at < length; at++)
        spaced[at + 1] = (char)(is_upper(word[at]) ? word[at] - 'A' + 'a' : word[at]);
    spaced[length + 1] = ' ';
    return strstr(list, spaced) ||
           (length > 3 && spaced[length] == 's' && is_listed(list, word, length - 1));
}

static bt_meaning meaning_of_word(const char *word, size_t length) {
    for (int meaning = BT_NAME_INDEX; meaning < BT_NAME_MEANINGS; meaning++)
        if (is_listed(words[meaning], word, length))
            return (bt_meaning)meaning;
    return BT_NAME_UNKNOWN;
}

bt_meaning bt_meaning_of(const char *name) {
    if (strpbrk(name, "%<>"))
        return BT_NAME_DERIVED;
    bt_meaning found = *name ? BT_NAME_UNKNOWN : BT_NAME_INDEX;
    bool has_label = false;
    for (const char *end; *name; name = end) {
        end = name + 1;
        if (!is_in_word(*name))
            continue;
        while (is_in_word(*end) && !(is_lower(end[-1]) && is_upper(*end)))
            end++;
        bt_meaning meaning = meaning_of_word(name, end - name);
        has_label |= meaning == BT_NAME_LABEL;
        found = meaning > found ? meaning : found;
    }
    return has_label ? BT_NAME_LABEL : found; /* as in "claim id" */
}

int64_t bt_batch_of(const char *name) {
    const char *digits = name + 1;
    if (name[0] != 'D' || (digits[0] == '0' && digits[1]))
        return -1;
    size_t length = strspn(digits, "0123456789");
    return length > 0 && length < 10 && !digits[length] ? strtoll(digits, NULL, 10) : -1;
}

#include "arguments/spelling.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_WORD = 24 };

static int least(int a, int b) {
    return a < b ? a : b;
}

/* Letters added, dropped, changed or swapped with their neighbour. */
static int edit_distance(const char *typed, int rows, const char *name, int columns) {
    int cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= columns; j++) {
            cost[i][j] = i + j;
            if (i == 0 || j == 0)
                continue;
            int change = tolower((unsigned char)typed[i - 1]) != name[j - 1];
            cost[i][j] =
                least(cost[i - 1][j - 1] + change, least(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && typed[i - 1] == name[j - 2] && typed[i - 2] == name[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[rows][columns];
}

void cli_guess_consider(cli_guess *guess, const char *name) {
    int dashes = least((int)strspn(guess->typed, "-"), guess->length);
    const char *typed = guess->typed + dashes, *bare = name + strspn(name, "-");
    int length = guess->length - dashes, bare_length = (int)strlen(bare);
    if (length == 0 || length > LONGEST_WORD || bare_length > LONGEST_WORD)
        return;
    int distance = edit_distance(typed, length, bare, bare_length);
    int shared = least(length, bare_length), most = length > 4 ? 2 : 1;
    if (shared >= 3 && strncasecmp(typed, bare, shared) == 0)
        distance = least(distance, most);
    if (distance <= most && (!guess->best || distance < guess->distance)) {
        guess->best = name;
        guess->distance = distance;
    }
}

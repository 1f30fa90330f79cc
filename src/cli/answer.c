#include "answer.h"

#include "print/json.h"
#include "print/summary.h"
#include <math.h>
#include <string.h>

btexp_status cli_output_answer(cli_run *run, const btexp_answer *answer) {
    for (int i = 0; i < btexp_answer_count(answer); i++) {
        const char *name = btexp_answer_name(answer, i);
        CLI_TRY(btexp_output_add_array(
            run->output, name, btexp_answer_dimension_count(answer, name),
            btexp_answer_dimensions(answer, name), btexp_answer_values(answer, name)));
    }
    return BTEXP_OK;
}

void cli_json_add_answer(const cli_run *run, const void *answer) {
    for (int i = 0; i < btexp_answer_count(answer); i++) {
        const char *name = btexp_answer_name(answer, i);
        if (strncmp(name, "curve", strlen("curve")) == 0)
            continue;
        char key[64];
        snprintf(key, sizeof key, "%s%s", name, cli_reports(run->report, name) ? "_list" : "");
        cli_json_add_array(key, btexp_answer_dimension_count(answer, name),
                           btexp_answer_dimensions(answer, name),
                           btexp_answer_values(answer, name));
    }
}

double cli_largest_in_answer(const btexp_answer *answer, const char *name) {
    const double *values = btexp_answer_values(answer, name);
    int64_t count = values ? 1 : 0;
    for (int i = 0; i < btexp_answer_dimension_count(answer, name); i++)
        count *= btexp_answer_dimensions(answer, name)[i];
    double largest = 0;
    for (int64_t i = 0; i < count; i++)
        largest = fmax(largest, values[i]);
    return largest;
}

#include "answer.h"

#include "print/json.h"
#include "print/summary.h"
#include <math.h>
#include <string.h>

cli_figures cli_figures_of(const btexp_answer *answer, const char *name) {
    char error_name[64];
    snprintf(error_name, sizeof error_name, "%s_error", name);
    return (cli_figures){btexp_answer_values(answer, name),
                         btexp_answer_values(answer, error_name)};
}

btexp_status cli_output_answer(cli_run *run, const btexp_answer *answer) {
    for (int i = 0; i < btexp_answer_count(answer); i++) {
        const char *name = btexp_answer_name(answer, i);
        CLI_TRY(btexp_output_add_array(
            run->output, name, btexp_answer_dimension_count(answer, name),
            btexp_answer_dimensions(answer, name), btexp_answer_values(answer, name)));
    }
    const char *const *names = (const char *const *)run->phases.names;
    return names ? btexp_output_add_texts(run->output, "phase_name", run->phases.count, names)
                 : BTEXP_OK;
}

void cli_json_add_answer(const cli_run *run, const void *answer) {
    if (run->phases.names)
        cli_json_add_texts("phase_name", run->phases.count, run->phases.names);
    if (run->arguments->table)
        cli_json_add_text("table", run->arguments->table);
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

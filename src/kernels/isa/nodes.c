#include "kernels/nodes.h"
#include "kernels/isa/vector.h"

static void add_head(bt_batch batch, int64_t entries, bt_head_polynomial head, bt_rest_role role) {
    for (int64_t e = 0; e < entries; e++) {
        const double *terms = head.coefficients + e;
        double complex *line = batch.values + e * batch.stride;
        for (int64_t d = 0; d < batch.count; d += BT_LANES) {
            bt_cvector w = bt_load_complex(head.chords + d), sum = {{0}, {0}}, rest = sum;
            if (head.terms > 1)
                sum.re = bt_splat(terms[(head.terms - 1) * entries]);
            for (int j = head.terms - 2; j > 0; j--) {
                bt_cvector turned = bt_times(w, sum);
                sum = (bt_cvector){sum.re + turned.re + terms[j * entries], sum.im + turned.im};
            }
            if (role != BT_REST_ABSENT)
                rest = bt_load_complex(line + d);
            if (role == BT_REST_TIMES_CHORD)
                rest = bt_times(w, rest);
            sum = bt_times(w, sum);
            bt_store_complex(line + d, (bt_cvector){sum.re + terms[0] + rest.re, sum.im + rest.im});
        }
    }
}

static void scale(bt_batch batch, int64_t entries, const double complex *factors) {
    for (int64_t e = 0; e < entries; e++) {
        double complex *line = batch.values + e * batch.stride;
        for (int64_t d = 0; d < batch.count; d += BT_LANES)
            bt_store_complex(line + d,
                             bt_times(bt_load_complex(line + d), bt_load_complex(factors + d)));
    }
}

const bt_node_kernels BT_ISA_NAME(bt_node_work) = {add_head, scale};

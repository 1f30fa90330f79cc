#include "transform/transpose.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "transform/planner.h"
#include <string.h>

/* FFTW casts its counts to int, so longer tuples go a slice at a time. */
static int64_t slice_of(int ranks, int64_t tuple) {
    return bt_min(tuple, bt_max(8, bt_piece_limit() / ranks / 8 * 8));
}

int64_t bt_transpose_bounce_size(int ranks, int64_t tuple) {
    int64_t slice = slice_of(ranks, tuple);
    return ranks > 1 && slice < tuple ? 2 * slice * ranks : 0;
}

static void split(bt_transpose *transpose, MPI_Comm comm, const bt_groups *groups) {
    bt_transpose_release(transpose);
    int rank = bt_rank(comm);
    bt_seat seat = bt_seat_of(groups, rank);
    transpose->groups = groups->count;
    transpose->ranks = seat.members;
    transpose->whole = comm;
    transpose->members = groups->rank_of_seat + (groups->seat_of_rank[rank] - seat.member);
    transpose->comm = MPI_COMM_NULL;
    if (groups->count < groups->ranks)
        bt_require(comm, MPI_Comm_split(comm, seat.group, seat.member, &transpose->comm));
}

static fftw_plan plan_for(bt_transpose *transpose, double *from, double *to) {
    for (int i = 0; i < BT_KEPT_TRANSPOSES; i++)
        if (transpose->kept[i].plan && transpose->kept[i].slice == transpose->slice)
            return transpose->kept[i].plan;
    if (!bt_planner_can_transpose(transpose->comm))
        return NULL;
    int slot = transpose->next_slot;
    transpose->next_slot = (slot + 1) % BT_KEPT_TRANSPOSES;
    bt_destroy_plan(transpose->kept[slot].plan);
    /* With one row a rank these layouts are the plain ones, and they spare FFTW two copies. */
    unsigned flags =
        FFTW_ESTIMATE | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_IN | FFTW_MPI_TRANSPOSED_OUT;
    transpose->kept[slot].slice = transpose->slice;
    bt_enter_planner();
    transpose->kept[slot].plan =
        fftw_mpi_plan_many_transpose(transpose->ranks, transpose->ranks, transpose->slice, 1, 1,
                                     from, to, transpose->comm, flags);
    bt_leave_planner();
    return transpose->kept[slot].plan;
}

btexp_status bt_transpose_prepare(bt_transpose *transpose, MPI_Comm comm, const bt_groups *groups,
                                  int64_t tuple, double *from, double *to, double *bounce) {
    if (transpose->groups != groups->count)
        split(transpose, comm, groups);
    if (transpose->ranks == 1)
        return BTEXP_OK;
    transpose->tuple = tuple;
    transpose->slice = slice_of(transpose->ranks, tuple);
    transpose->bounce = bounce;
    transpose->plan = plan_for(transpose, from, to);
    return BTEXP_OK;
}

static void exchange_slices(const bt_transpose *transpose, double *from, double *to) {
    int count = (int)transpose->slice;
    if (transpose->plan)
        fftw_mpi_execute_r2r(transpose->plan, from, to);
    else
        bt_require(transpose->comm,
                   MPI_Alltoall(from, count, MPI_DOUBLE, to, count, MPI_DOUBLE, transpose->comm));
}

void bt_transpose_run(const bt_transpose *transpose, double *from, double *to) {
    int64_t tuple = transpose->tuple, slice = transpose->slice;
    for (int peer = 0; peer < transpose->ranks; peer++)
        bt_count_message(transpose->whole, transpose->members[peer],
                         (double)bt_round_up(tuple, slice) * sizeof(double));
    if (slice == tuple) {
        exchange_slices(transpose, from, to);
        return;
    }
    double *sent = transpose->bounce, *received = sent + slice * transpose->ranks;
    for (int64_t done = 0; done < tuple; done += slice) {
        size_t bytes = bt_min(slice, tuple - done) * sizeof(double);
        for (int peer = 0; peer < transpose->ranks; peer++)
            memcpy(sent + peer * slice, from + peer * tuple + done, bytes);
        exchange_slices(transpose, sent, received);
        for (int peer = 0; peer < transpose->ranks; peer++)
            memcpy(to + peer * tuple + done, received + peer * slice, bytes);
    }
}

void bt_transpose_release(bt_transpose *transpose) {
    /* The plans hold communicators too, which cannot be freed once MPI has ended. */
    if (transpose->groups && transpose->comm != MPI_COMM_NULL && !bt_mpi_has_ended()) {
        for (int i = 0; i < BT_KEPT_TRANSPOSES; i++)
            bt_destroy_plan(transpose->kept[i].plan);
        MPI_Comm_free(&transpose->comm);
    }
    *transpose = (bt_transpose){0};
}

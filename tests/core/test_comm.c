/* Agreeing on failures, private communicators, and messages sent in pieces. Ranks: 3 */
#include "core/comm.h"
#include "support/harness.h"

#include <stdlib.h>

static int rank_in(MPI_Comm comm) {
    int rank;
    MPI_Comm_rank(comm, &rank);
    return rank;
}

/* MPI's profiling interface lets the test see the counts that the library hands over. */
static int largest_count;

static void see(int count) {
    largest_count = count > largest_count ? count : largest_count;
}

int MPI_Bcast(void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm) {
    see(count);
    return PMPI_Bcast(buffer, count, datatype, root, comm);
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
    see(count);
    return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Sendrecv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, int dest, int sendtag,
                 void *recvbuf, int recvcount, MPI_Datatype recvtype, int source, int recvtag,
                 MPI_Comm comm, MPI_Status *status) {
    see(sendcount);
    see(recvcount);
    return PMPI_Sendrecv(sendbuf, sendcount, sendtype, dest, sendtag, recvbuf, recvcount, recvtype,
                         source, recvtag, comm, status);
}

TEST(the_piece_limit_can_only_be_lowered) {
    unsetenv("BTEXP_PIECE_LIMIT");
    int64_t usual = bt_piece_limit();
    assert_true(usual * (int64_t)sizeof(double) <= INT32_MAX);
    const char *const ignored[] = {"0", "-4", "many", "", "99999999999999999999"};
    for (int i = 0; i < 5; i++) {
        setenv("BTEXP_PIECE_LIMIT", ignored[i], 1);
        assert_int_equal(bt_piece_limit(), usual);
    }
}

TEST(long_messages_go_in_pieces) {
    enum { COUNT = 30 };
    MPI_Comm world = MPI_COMM_WORLD;
    int rank = rank_in(world), next = (rank + 1) % 3, previous = (rank + 2) % 3, wrong = 0;
    double own[COUNT], sum[COUNT], spread[COUNT], received[COUNT] = {0};
    for (int k = 0; k < COUNT; k++)
        own[k] = sum[k] = spread[k] = 100 * rank + k;
    setenv("BTEXP_PIECE_LIMIT", "7", 1);
    largest_count = 0;
    bt_allreduce(world, sum, COUNT, MPI_SUM);
    bt_broadcast(world, spread, COUNT, 2);
    /* Ranks send no piece, two whole ones and four. */
    bt_send_receive(world, own, 14 * rank, next, received, 14 * previous, previous);
    unsetenv("BTEXP_PIECE_LIMIT");
    for (int k = 0; k < COUNT; k++)
        wrong += sum[k] != 300 + 3 * k || spread[k] != 200 + k ||
                 received[k] != (k < 14 * previous ? 100 * previous + k : 0);
    assert_at_most(wrong, 0);
    assert_int_equal(largest_count, 7);
}

TEST(all_ranks_hear_of_the_lowest_failure) {
    int rank = rank_in(MPI_COMM_WORLD);
    assert_ok(bt_agree(MPI_COMM_WORLD, BTEXP_OK));
    btexp_status own = BTEXP_OK;
    if (rank > 0)
        own = BT_FAIL(rank == 1 ? BTEXP_ERROR_OUTPUT : BTEXP_ERROR_INPUT, "rank %d failed", rank);
    assert_refused(bt_agree(MPI_COMM_WORLD, own), BTEXP_ERROR_OUTPUT, "rank 1 failed");
}

TEST(a_message_can_quote_the_last_one) {
    bt_set_message("the cause");
    bt_set_message("a file: %s", btexp_last_message());
    assert_string_equal(btexp_last_message(), "a file: the cause");
    assert_string_equal(btexp_status_name(BTEXP_ERROR_OVERFLOW), "overflow");
    assert_string_equal(btexp_status_name((btexp_status)99), "unknown status");
}

TEST(the_private_communicator_is_made_once_and_is_not_the_callers) {
    MPI_Comm part, own, again, own_of_own;
    MPI_Comm_split(MPI_COMM_WORLD, rank_in(MPI_COMM_WORLD) % 2, 0, &part);
    assert_ok(bt_private_comm(part, &own));
    assert_ok(bt_private_comm(part, &again));
    assert_ok(bt_private_comm(own, &own_of_own));
    int relation;
    MPI_Comm_compare(part, own, &relation);
    assert_int_equal(relation, MPI_CONGRUENT);
    assert_true(again == own && own_of_own == own);
    MPI_Comm_free(&part);
}

RUN_TESTS(cmocka_unit_test(the_piece_limit_can_only_be_lowered),
          cmocka_unit_test(long_messages_go_in_pieces),
          cmocka_unit_test(all_ranks_hear_of_the_lowest_failure),
          cmocka_unit_test(a_message_can_quote_the_last_one),
          cmocka_unit_test(the_private_communicator_is_made_once_and_is_not_the_callers))

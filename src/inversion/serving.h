/* One Bromwich line at work on a table of times: adding nodes while any value gains by them. */
#ifndef BT_INVERSION_SERVING_H
#define BT_INVERSION_SERVING_H

#include "inversion/estimate.h"
#include "inversion/fixed.h"

/* The value that a line is placed for. Work on it ends with the line. */
typedef struct {
    int time;
    int64_t entry;
} bt_leader;

typedef struct {
    const bt_question *asked; /* about the table's entries */
    bt_time_table *table;
    bt_leader leader;
    bt_bromwich line;            /* its tolerance is that of the leader's time */
    int *groups;                 /* the line's list */
    bt_entry_measures *measures; /* of the line's entries */
    bool *kept;                  /* for each of the line's groups */
    bt_estimate *estimates;      /* room for a group's */
    int64_t most_nodes;
} bt_service;

/* What the values at this time are to meet. */
double bt_goal_at(const bt_question *asked, const bt_time_table *table, int time);

/* Whether the line must try to settle the values at this time, or only offers them what it has. */
bool bt_is_served(const bt_time_table *table, bt_leader leader, int time);

/* Collective. The line is placed and has no nodes yet. */
btexp_status bt_serve(bt_service *service);

#endif

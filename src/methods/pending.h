#include <stdint.h>
double bt_direct_flops(int64_t blocks, int m, double norm);
double bt_direct_work_bytes(int64_t blocks, int m, int ranks);
#define bt_direct_sent_bytes(...) 0

/* floor BLOCKS SIZE SECONDS: the time of one forward and one backward complex FFT of a series, in
 * the better of two layouts. FFTW may measure for SECONDS a plan, and that is not counted. */
#include "timing.h"

#include <complex.h>
#include <fftw3.h>

typedef struct {
    double complex *values;
    size_t count;
    fftw_plan forward, backward;
} round_trip;

static void fill(void *context) {
    round_trip *trip = context;
    for (size_t i = 0; i < trip->count; i++)
        trip->values[i] = (double)(i % 7);
}

static void transform(void *context) {
    round_trip *trip = context;
    fftw_execute(trip->forward);
    fftw_execute(trip->backward);
}

static fftw_plan plan(double complex *values, int length, int entries, int stride, int sign) {
    int distance = stride == 1 ? length : 1;
    return fftw_plan_many_dft(1, &length, entries, values, NULL, stride, distance, values, NULL,
                              stride, distance, sign, FFTW_MEASURE);
}

static double time_layout(round_trip trip, int length, int entries, int stride, double seconds) {
    trip.forward = plan(trip.values, length, entries, stride, FFTW_FORWARD);
    trip.backward = plan(trip.values, length, entries, stride, FFTW_BACKWARD);
    require(trip.forward && trip.backward, "FFTW made no plan");
    double best = best_seconds(fill, transform, &trip, seconds / 4);
    require(cabs(trip.values[1] / length - 1) < 1e-9, "the transforms are not inverse");
    fftw_destroy_plan(trip.forward);
    fftw_destroy_plan(trip.backward);
    return best;
}

int main(int argc, char **argv) {
    require(argc == 4, "usage: bench_floor BLOCKS SIZE SECONDS");
    int length = (int)positive_argument(argv[1]), size = (int)positive_argument(argv[2]);
    require(length > 1 && size <= 1024, "BLOCKS must exceed 1, and SIZE be at most 1024");
    double seconds = positive_argument(argv[3]);
    int entries = size * size;
    round_trip trip = {.count = (size_t)length * entries};
    trip.values = fftw_alloc_complex(trip.count);
    require(trip.values != NULL, "out of memory");
    fftw_set_timelimit(seconds);
    double apart = time_layout(trip, length, entries, 1, seconds);
    double interleaved = time_layout(trip, length, entries, entries, seconds);
    printf("{\"seconds\": %.6g}\n", fmin(apart, interleaved));
    fftw_free(trip.values);
    fftw_cleanup();
    return 0;
}

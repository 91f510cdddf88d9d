/* What this processor can do: one evaluation of the SMD and SEL criteria in plain tuned C.
 * Double precision, every pair visited, Gaussian kernel, four conditioning variables, one moment.
 * It has no safeguards and uses no symmetry or sparsity, so a good engine can beat it.
 *
 *   gcc -O3 -march=native -fopenmp limit.c -o limit -lm && ./limit 32768
 */
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef __AVX512F__
enum { LANES = 8 };
#else
enum { LANES = 4 };
#endif
enum { DIMS = 4 };
typedef double vec __attribute__((vector_size(8 * LANES)));
typedef long long ivec __attribute__((vector_size(8 * LANES)));

static int blocks;
static vec *x[DIMS], *g;

static inline double total(vec v) {
    double s = 0;
    for (int k = 0; k < LANES; k++) s += v[k];
    return s;
}

/* exp(-t) for 0 <= t < 700, to about 1e-14. */
static inline vec exp_minus(vec t) {
    const double shift = 0x1.8p52;
    /* Adding the shift rounds -t/ln 2 to a whole number k, in the last bits. Then exp(-t) = 2^k exp(r). */
    vec shifted = shift - t * M_LOG2E;
    vec r = -t - (shifted - shift) * M_LN2;
    vec p = r * (1. / 39916800) + 1. / 3628800;
    p = ((((p * r + 1. / 362880) * r + 1. / 40320) * r + 1. / 5040) * r + 1. / 720) * r + 1. / 120;
    p = ((((p * r + 1. / 24) * r + 1. / 6) * r + .5) * r + 1) * r + 1;
    return (vec)((ivec)p + ((ivec)shifted << 52));
}

/* log(a) for a > 0, to about 1e-14. */
static inline vec log_of(vec a) {
    /* a = 2^e m with m between sqrt(1/2) and sqrt(2), and log(m) = 2 atanh(s). */
    ivec e = ((ivec)a - 0x3fe6a09e667f3bcdLL) >> 52;
    vec m = (vec)((ivec)a - (e << 52));
    vec s = (m - 1) / (m + 1);
    vec z = s * s;
    vec p = ((((((z * (1. / 15) + 1. / 13) * z + 1. / 11) * z + 1. / 9) * z + 1. / 7) * z + .2) * z + 1. / 3) * z + 1;
    return 2 * s * p + __builtin_convertvector(e, vec) * M_LN2;
}

static inline vec weights(const double *xi, int b) {
    vec t = {0};
    for (int d = 0; d < DIMS; d++) t += (x[d][b] - xi[d]) * (x[d][b] - xi[d]);
    return exp_minus(.5 * t);
}

static void row_point(int i, double *xi) {
    for (int d = 0; d < DIMS; d++) xi[d] = x[d][i / LANES][i % LANES];
}

static double smd(void) {
    double sum = 0;
#pragma omp parallel for reduction(+ : sum) schedule(dynamic, 64)
    for (int i = 0; i < blocks * LANES; i++) {
        double xi[DIMS];
        double gi = g[i / LANES][i % LANES];
        vec s = {0};
        row_point(i, xi);
        for (int b = 0; b < blocks; b++) s += weights(xi, b) * g[b];
        sum += gi * (total(s) - gi);
    }
    return sum;
}

static double sel(void) {
    double sum = 0;
#pragma omp parallel reduction(+ : sum)
    {
        vec *w = aligned_alloc(sizeof(vec), blocks * sizeof(vec));
#pragma omp for schedule(dynamic, 64)
        for (int i = 0; i < blocks * LANES; i++) {
            double xi[DIMS];
            vec mass = {0}, first = {0}, second = {0}, value = {0};
            row_point(i, xi);
            for (int b = 0; b < blocks; b++) {
                w[b] = weights(xi, b);
                mass += w[b];
                first += w[b] * g[b];
                second += w[b] * g[b] * g[b];
            }
            /* Newton's method for the multiplier, with the weights kept. */
            double lambda = total(first) / total(second);
            double gain;
            do {
                first = second = (vec){0};
                for (int b = 0; b < blocks; b++) {
                    vec r = g[b] / (1 + lambda * g[b]);
                    first += w[b] * r;
                    second += w[b] * r * r;
                }
                double step = total(first) / total(second);
                lambda += step;
                gain = step * total(first) / total(mass);
            } while (gain > 1e-10);
            for (int b = 0; b < blocks; b++) value += w[b] * log_of(1 + lambda * g[b]);
            sum += total(value) / total(mass);
        }
        free(w);
    }
    return sum;
}

static vec *uniform_column(double width) {
    vec *column = aligned_alloc(sizeof(vec), blocks * sizeof(vec));
    for (int i = 0; i < blocks * LANES; i++) column[i / LANES][i % LANES] = width * (drand48() - .5);
    return column;
}

static void report(const char *name, double (*criterion)(void)) {
    double best = INFINITY;
    double value = 0;
    double n = blocks * LANES;
    for (int run = 0; run < 3; run++) {
        double start = omp_get_wtime();
        value = criterion();
        best = fmin(best, omp_get_wtime() - start);
    }
    printf("%s %.4f s %.3g pairs/s value %.10g\n", name, best, n * n / best, value);
}

int main(int argc, char **argv) {
    blocks = (argc > 1 ? atoi(argv[1]) : 32768) / LANES;
    for (int d = 0; d < DIMS; d++) x[d] = uniform_column(3.5);
    g = uniform_column(2);
    report("smd", smd);
    report("sel", sel);
}

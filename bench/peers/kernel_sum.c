/* The engine's GPU kernel sum written by hand in OpenCL C, as a yardstick for ILGPU's code: Gaussian weights in four
 * dimensions, a thread for each row, shared tiles, the same exponential, and compensated totals.
 * Usage: kernel_sum ROWS, a multiple of 128. It runs on the first device of the first platform. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const char *source =
    "#pragma OPENCL EXTENSION cl_khr_fp64 : enable\n"
    "inline double gaussian(double square) {\n"
    "  const double rounder = 0x1.8p52 + 1023;\n"
    "  double y = fmax(square * -0.7213475204444817, -1023.0);\n"
    "  double shifted = y + rounder;\n"
    "  double r = y - (shifted - rounder);\n"
    "  double s = r * r;\n"
    "  double odd = (s * 7.070977866508138e-09 + 1.3215451633221434e-06) * s + 0.00015403530424776529;\n"
    "  odd = (odd * s + 0.009618129107618665) * s + 0.24022650695910075;\n"
    "  double even = (s * 1.0205905413765595e-07 + 1.5252672924850737e-05) * s + 0.0013333558200794592;\n"
    "  even = (even * s + 0.05550410866465167) * s + 0.6931471805599462;\n"
    "  return (r * (r * odd + even) + 1) * as_double(as_long(shifted) << 52);\n"
    "}\n"
    "kernel void sums(global const double *fields, int n, global double *result) {\n"
    "  local double tile[128 * 5];\n"
    "  int i = get_global_id(0);\n"
    "  double x0 = fields[i], x1 = fields[n + i], x2 = fields[2 * n + i], x3 = fields[3 * n + i];\n"
    "  double total = 0, error = 0;\n"
    "  for (int first = 0; first < n; first += 128) {\n"
    "    for (int row = get_local_id(0); row < 128; row += 64)\n"
    "      for (int c = 0; c < 5; c++) tile[row * 5 + c] = fields[c * n + first + row];\n"
    "    barrier(CLK_LOCAL_MEM_FENCE);\n"
    "    double sum = 0;\n"
    "    for (int row = 0; row < 128; row++) {\n"
    "      local const double *s = tile + row * 5;\n"
    "      double a = x0 - s[0], b = x1 - s[1], c = x2 - s[2], d = x3 - s[3];\n"
    "      double weight = gaussian(a * a + b * b + c * c + d * d);\n"
    "      sum += (first + row == i ? 0 : weight) * s[4];\n"
    "    }\n"
    "    double corrected = sum - error;\n"
    "    double after = total + corrected;\n"
    "    error = after - total - corrected;\n"
    "    total = after;\n"
    "    barrier(CLK_LOCAL_MEM_FENCE);\n"
    "  }\n"
    "  result[i] = total;\n"
    "}\n";

static void check(cl_int status) {
    if (status != CL_SUCCESS) {
        fprintf(stderr, "OpenCL error %d\n", status);
        exit(1);
    }
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 16384;
    double *fields = malloc(5 * sizeof(double) * n);
    double *result = malloc(sizeof(double) * n);
    for (int k = 0; k < 5 * n; k++) fields[k] = (k < 4 * n ? 3.5 : 2) * (drand48() - 0.5);

    cl_platform_id platform;
    cl_device_id device;
    check(clGetPlatformIDs(1, &platform, NULL));
    check(clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL));
    cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
    cl_command_queue queue = clCreateCommandQueue(context, device, 0, NULL);
    cl_program program = clCreateProgramWithSource(context, 1, &source, NULL, NULL);
    check(clBuildProgram(program, 1, &device, "", NULL, NULL));
    cl_kernel kernel = clCreateKernel(program, "sums", NULL);
    cl_mem input = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, 5 * sizeof(double) * n, fields, NULL);
    cl_mem output = clCreateBuffer(context, CL_MEM_WRITE_ONLY, sizeof(double) * n, NULL, NULL);
    check(clSetKernelArg(kernel, 0, sizeof input, &input));
    check(clSetKernelArg(kernel, 1, sizeof n, &n));
    check(clSetKernelArg(kernel, 2, sizeof output, &output));

    double best = INFINITY;
    for (int run = 0; run < 4; run++) {
        size_t threads = n, group = 64;
        double start = now();
        check(clEnqueueNDRangeKernel(queue, kernel, 1, NULL, &threads, &group, 0, NULL, NULL));
        check(clEnqueueReadBuffer(queue, output, CL_TRUE, 0, sizeof(double) * n, result, 0, NULL, NULL));
        best = fmin(best, now() - start);
    }

    /* The first row, summed plainly, checks the kernel. */
    double expected = 0;
    for (int j = 1; j < n; j++) {
        double square = 0;
        for (int c = 0; c < 4; c++) square += pow(fields[c * n] - fields[c * n + j], 2);
        expected += exp(-square / 2) * fields[4 * n + j];
    }
    printf("seconds %.4f\n", best);
    return fabs(result[0] - expected) < 1e-9 ? 0 : 1;
}

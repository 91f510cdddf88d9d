/* A stand-in for libcuda.so, for tests. See README.md. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <libgen.h>
#include <pthread.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>
#include "device.h"

enum {
    OK,
    INVALID_VALUE,
    OUT_OF_MEMORY,
    NO_DEVICE = 100,
    INVALID_DEVICE,
    INVALID_CONTEXT = 201,
    INVALID_PTX = 218,
    INVALID_HANDLE = 400,
    NOT_FOUND = 500,
    ILLEGAL_ADDRESS = 700,
    MISALIGNED_ADDRESS = 716,
    LAUNCH_FAILED = 719
};
enum {
    MOST_THREADS = 1024,
    MOST_SHARED = 48 << 10,
    STACK_BYTES = 128 << 10,
    POISON = 0xFF,
    FINISHED = -1
};

typedef struct {
    int error, destroyed, device;
} Context;
typedef struct {
    void *library;
    const Kernel *kernel;
    Context *context;
    long number;
} Module;
typedef struct {
    Thread thread;
    ucontext_t state;
    char *stack;
    int line;
    uint32_t offered;
} Fiber;

static __thread Context *current;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Region regions[SLOTS];
static uint64_t bytes_held;
static FILE *log_file;
static struct {
    long modules, launches, syncs, allocations, peak_bytes, uploads, bytes_up, downloads, bytes_down, memsets;
} count;

/* ---- Settings and the log ---- */

static long setting(const char *name, long otherwise)
{
    return getenv(name) ? atol(getenv(name)) : otherwise;
}
static uint64_t total_memory(void)
{
    return (uint64_t)setting("CUDA_STANDIN_MEGABYTES", 40960) << 20;
}

static double seconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

static void note(const char *format, ...)
{
    if (!log_file)
        return;
    va_list values;
    va_start(values, format);
    fprintf(log_file, "%.6f %.6f ", seconds(CLOCK_MONOTONIC), seconds(CLOCK_PROCESS_CPUTIME_ID));
    vfprintf(log_file, format, values);
    fputc('\n', log_file);
    fflush(log_file);
    va_end(values);
}

#define REFUSE(error, format, ...) (fprintf(stderr, "cuda stand-in: %s: " format "\n", __func__, ##__VA_ARGS__), error)

__attribute__((destructor)) static void note_totals(void)
{
    note("total modules=%ld launches=%ld syncs=%ld allocations=%ld peak_bytes=%ld uploads=%ld bytes_up=%ld "
         "downloads=%ld bytes_down=%ld memsets=%ld",
         count.modules, count.launches, count.syncs, count.allocations, count.peak_bytes, count.uploads, count.bytes_up,
         count.downloads, count.bytes_down, count.memsets);
}

/* Holds the lock until the caller returns, and makes it return at once without a healthy context on this thread. */
static void unlock(int *unused)
{
    (void)unused;
    pthread_mutex_unlock(&lock);
}
#define ENTER                                                                                                          \
    __attribute__((cleanup(unlock))) int held = pthread_mutex_lock(&lock);                                             \
    if (!current || current->destroyed)                                                                                \
        return REFUSE(INVALID_CONTEXT, "this thread has no context");                                                  \
    if (current->error)                                                                                                \
    return current->error

/* ---- Devices and contexts ---- */

int cuInit(int flags)
{
    if (!log_file && getenv("CUDA_STANDIN_LOG"))
        log_file = fopen(getenv("CUDA_STANDIN_LOG"), "ae");
    note("init");
    if (setting("CUDA_STANDIN_FAIL_INIT", 0))
        return setting("CUDA_STANDIN_FAIL_INIT", 0);
    return flags ? INVALID_VALUE : setting("CUDA_STANDIN_DEVICES", 1) ? OK : NO_DEVICE;
}

int cuDriverGetVersion(int *version)
{
    *version = setting("CUDA_STANDIN_DRIVER", 12080);
    return OK;
}
int cuDeviceGetCount(int *devices)
{
    *devices = setting("CUDA_STANDIN_DEVICES", 1);
    return OK;
}
int cuDeviceGet(int *device, int ordinal)
{
    *device = ordinal;
    return ordinal < setting("CUDA_STANDIN_DEVICES", 1) ? OK : INVALID_DEVICE;
}
int cuDeviceGetName(char *name, int length, int device)
{
    snprintf(name, length, "CUDA stand-in %d, sm_%ld", device, setting("CUDA_STANDIN_SM", 80));
    return OK;
}
int cuDeviceTotalMem_v2(size_t *bytes, int device)
{
    (void)device;
    *bytes = total_memory();
    return OK;
}

int cuDeviceGetAttribute(int *value, int attribute, int device)
{
    int sm = setting("CUDA_STANDIN_SM", 80);
    const int known[][2] = {{1, MOST_THREADS}, {2, 1024},       {3, 1024},  {4, 64},
                            {5, INT32_MAX},    {6, 65535},      {7, 65535}, /* limits of a block and a grid */
                            {8, MOST_SHARED},  {81, 164 << 10}, {9, 65536}, {38, 40 << 20},
                            {11, INT32_MAX}, /* shared, constant, L2, pitch */
                            {10, 32},          {16, 108},       {39, 2048}, {12, 65536},
                            {82, 65536}, /* warp, SMs, their threads and registers */
                            {13, 1410000},     {36, 1215000},   {37, 5120}, {40, 3}, /* clocks, bus, copy engines */
                            {19, 1},           {32, 1},         {35, 0},    {83, 1},
                            {90, 1},           {91, 1}, /* mapping, ECC, TCC, managed, preemption */
                            {33, 1 + device},  {34, 0},         {50, 0},    {75, sm / 10},
                            {76, sm % 10}}; /* PCI address, compute capability */
    for (size_t k = 0; k < sizeof known / sizeof *known; k++)
        if (known[k][0] == attribute)
            return *value = known[k][1], OK;
    return REFUSE(INVALID_VALUE, "unknown attribute %d", attribute);
}

int cuGetErrorString(int error, const char **text)
{
    *text = error == OUT_OF_MEMORY        ? "out of memory"
            : error == INVALID_CONTEXT    ? "invalid device context"
            : error == INVALID_PTX        ? "a PTX JIT compilation failed"
            : error == ILLEGAL_ADDRESS    ? "an illegal memory access was encountered"
            : error == MISALIGNED_ADDRESS ? "misaligned address"
            : error == LAUNCH_FAILED      ? "unspecified launch failure"
                                          : "invalid argument";
    return OK;
}

static void release(Region *region)
{
    bytes_held -= region->size;
    free(region->bytes);
    *region = (Region){0};
}

int cuCtxCreate_v2(Context **context, int flags, int device)
{
    (void)flags;
    note("context device=%d", device);
    *context = current = calloc(1, sizeof(Context));
    current->device = device;
    return OK;
}
int cuCtxSetCurrent(Context *context)
{
    current = context;
    return OK;
}
int cuCtxGetCacheConfig(int *config)
{
    ENTER;
    *config = 0;
    return OK;
}
int cuCtxGetSharedMemConfig(int *config)
{
    ENTER;
    *config = 1;
    return OK;
}
int cuCtxSynchronize(void)
{
    ENTER;
    count.syncs++;
    note("sync");
    return OK;
}
int cuStreamSynchronize(void *stream)
{
    return stream ? INVALID_HANDLE : cuCtxSynchronize();
}

int cuCtxDestroy_v2(Context *context)
{
    __attribute__((cleanup(unlock))) int held = pthread_mutex_lock(&lock);
    for (int slot = FIRST_GLOBAL_SLOT; slot < SLOTS; slot++)
        if (regions[slot].context == context)
            release(&regions[slot]);
    note("destroy device=%d", context->device);
    return context->destroyed++ ? REFUSE(INVALID_CONTEXT, "destroyed twice") : OK;
}

/* ---- Memory ---- */

static int on_device(uint64_t address)
{
    return SLOT(address) < SLOTS;
}

/* The host bytes behind an address of either kind, or null if they are not all allocated. */
static char *resolve(uint64_t address, size_t size)
{
    if (!on_device(address))
        return (char *)address;
    Region *region = &regions[SLOT(address)];
    return region->bytes && OFFSET(address) + size <= region->size ? region->bytes + OFFSET(address) : NULL;
}

int cuMemGetInfo_v2(size_t *unused, size_t *total)
{
    ENTER;
    *total = total_memory();
    *unused = *total - bytes_held;
    return OK;
}

int cuMemAlloc_v2(uint64_t *address, size_t size)
{
    ENTER;
    static int slot = SLOTS; /* Slots are taken in turn, so that a freed address stays invalid for long. */
    if (!size)
        return REFUSE(INVALID_VALUE, "no bytes");
    int tries = 0;
    do
        slot = slot + 1 < SLOTS ? slot + 1 : FIRST_GLOBAL_SLOT;
    while (regions[slot].bytes && ++tries < SLOTS);
    char *bytes = tries < SLOTS && bytes_held + size <= total_memory() ? malloc(size) : NULL;
    if (!bytes)
        return OUT_OF_MEMORY;
    regions[slot] = (Region){memset(bytes, POISON, size), size, current};
    if ((long)(bytes_held += size) > count.peak_bytes)
        count.peak_bytes = bytes_held;
    count.allocations++;
    note("allocate bytes=%zu", size);
    *address = ADDRESS(slot);
    return OK;
}

int cuMemFree_v2(uint64_t address)
{
    ENTER;
    if (address && (!on_device(address) || OFFSET(address) || !resolve(address, 1)))
        return REFUSE(INVALID_VALUE, "%#lx is not an allocation", address);
    if (address)
        release(&regions[SLOT(address)]);
    return OK;
}

int cuMemcpyAsync(uint64_t to, uint64_t from, size_t size, void *stream)
{
    ENTER;
    if (stream || !resolve(to, size) || !resolve(from, size))
        return REFUSE(INVALID_VALUE, "%zu bytes from %#lx to %#lx", size, from, to);
    memmove(resolve(to, size), resolve(from, size), size);
    if (!on_device(from))
        count.uploads++, count.bytes_up += size;
    if (!on_device(to))
        count.downloads++, count.bytes_down += size;
    note("%s bytes=%zu", !on_device(from) ? "upload" : !on_device(to) ? "download" : "copy", size);
    return OK;
}

int cuMemsetD8Async(uint64_t to, unsigned char value, size_t size, void *stream)
{
    ENTER;
    if (stream || !on_device(to) || !resolve(to, size))
        return REFUSE(INVALID_VALUE, "%zu bytes at %#lx", size, to);
    memset(resolve(to, size), value, size);
    count.memsets++;
    note("memset bytes=%zu", size);
    return OK;
}

/* ---- Modules ---- */

/* Has translate.py, which lies beside this library, turn the text into a library of its own. */
static void *translate(const char *ptx)
{
    Dl_info self;
    char script[4096], folder[] = "/tmp/cuda-standin-XXXXXX", source[64], library[64];
    if (!dladdr((void *)translate, &self) || !mkdtemp(folder))
        return NULL;
    snprintf(script, sizeof script, "%s/translate.py", dirname(strdupa(self.dli_fname)));
    snprintf(source, sizeof source, "%s/module.ptx", folder);
    snprintf(library, sizeof library, "%s/module.so", folder);
    FILE *file = fopen(source, "we");
    pid_t child;
    if (file && (fputs(ptx, file), !fclose(file)) &&
        !posix_spawnp(&child, "python3", NULL, NULL, (char *[]){"python3", script, source, library, NULL}, environ))
        waitpid(child, NULL, 0);
    void *loaded = dlopen(library, RTLD_NOW);
    unlink(source), unlink(library), rmdir(folder);
    return loaded;
}

int cuModuleLoadDataEx(Module **module, const char *ptx, int options, void *names, void *values)
{
    ENTER;
    (void)options, (void)names, (void)values;
    note("load module=%ld bytes=%zu", ++count.modules, strlen(ptx));
    void *library = translate(ptx);
    if (!library)
        return REFUSE(INVALID_PTX, "module %ld was not translated", count.modules);
    *module = malloc(sizeof(Module));
    **module = (Module){library, dlsym(library, "kernel"), current, count.modules};
    note("loaded module=%ld name=%s", count.modules, (*module)->kernel->name);
    return OK;
}

int cuModuleGetFunction(Module **function, Module *module, const char *name)
{
    ENTER;
    *function = module;
    return strcmp(name, module->kernel->name) ? NOT_FOUND : OK;
}

int cuModuleUnload(Module *module)
{
    ENTER;
    if (!module || !module->context)
        return INVALID_HANDLE;
    dlclose(module->library);
    module->context = NULL;
    return OK;
}

/* ---- Launches: one block at a time, each thread running until its next barrier ---- */

static Fiber fibers[MOST_THREADS], *running;
static ucontext_t scheduler;
static const Module *launched;

static void barrier(int line)
{
    running->line = line;
    swapcontext(&running->state, &scheduler);
}

/* shfl.sync, for the case in which all of a block's live threads take part. */
static uint32_t shuffle(int line, char mode, uint32_t value, uint32_t operand, uint32_t clamp)
{
    int lane = (running - fibers) % 32, step = operand & 31, segment = clamp >> 8 & 31,
        edge = (lane & segment) | (clamp & 31 & ~segment);
    int other = mode == 'u'   ? lane - step
                : mode == 'd' ? lane + step
                : mode == 'b' ? lane ^ step
                              : (lane & segment) | (step & ~segment);
    running->offered = value;
    barrier(line);
    if (mode == 'u' ? other >= edge : other <= edge)
        value = running[other - lane].offered;
    barrier(line);
    return value;
}

__attribute__((noreturn)) static void fault(int line, uint64_t address, int size)
{
    int error = address % size ? MISALIGNED_ADDRESS : ILLEGAL_ADDRESS;
    current->error = REFUSE(error, "module %ld, PTX line %d, block %u, thread %u: %d bytes at offset %lu of slot %ld",
                            launched->number, line, running->thread.ctaid[0], running->thread.tid[0], size,
                            (uint64_t)OFFSET(address), (long)SLOT(address));
    setcontext(&scheduler);
    abort();
}

static void start(void)
{
    launched->kernel->run(&running->thread);
    running->line = FINISHED;
}

static void split(uint32_t *index, uint64_t flat, const uint32_t *extent)
{
    for (int axis = 0; axis < 3; flat /= extent[axis++])
        index[axis] = flat % extent[axis];
}

static void prepare(Fiber *fiber, const Thread *block)
{
    fiber->thread = *block;
    fiber->line = 0;
    split(fiber->thread.tid, fiber - fibers, block->ntid);
    if (!fiber->stack)
        fiber->stack = malloc(STACK_BYTES);
    getcontext(&fiber->state);
    fiber->state.uc_stack = (stack_t){.ss_sp = fiber->stack, .ss_size = STACK_BYTES};
    fiber->state.uc_link = &scheduler;
    makecontext(&fiber->state, start, 0);
}

static void run_block(const Thread *block, int threads, int backwards)
{
    memset(block->shared, POISON, launched->kernel->shared_bytes);
    for (int k = 0; k < threads; k++)
        prepare(&fibers[k], block);
    for (int meeting = 0; meeting != FINISHED;) {
        meeting = FINISHED;
        for (int k = 0; k < threads && !current->error; k++) {
            running = &fibers[backwards ? threads - 1 - k : k];
            if (running->line != FINISHED)
                swapcontext(&scheduler, &running->state);
            if (running->line == FINISHED || current->error)
                continue;
            if (meeting != FINISHED && meeting != running->line)
                current->error = REFUSE(LAUNCH_FAILED, "threads wait at different barriers, PTX lines %d and %d",
                                        meeting, running->line);
            meeting = running->line;
        }
    }
}

/* As on a GPU, a kernel's fault is returned by every later call, not by this one. */
int cuLaunchKernel(Module *function, unsigned gx, unsigned gy, unsigned gz, unsigned bx, unsigned by, unsigned bz,
                   unsigned dynamic, void *stream, void **params, void **extra)
{
    ENTER;
    static char shared[MOST_SHARED] __attribute__((aligned(16)));
    uint64_t blocks = (uint64_t)gx * gy * gz, threads = (uint64_t)bx * by * bz;
    if (function->context != current)
        return REFUSE(INVALID_HANDLE, "the module is unloaded, or of another context");
    if (!blocks || !threads || threads > MOST_THREADS || function->kernel->shared_bytes > MOST_SHARED)
        return REFUSE(INVALID_VALUE, "%lu blocks of %lu threads, %u shared bytes", blocks, threads,
                      function->kernel->shared_bytes);
    if (dynamic || stream || params || !extra || extra[0] != (void *)1 || extra[2] != (void *)2)
        return REFUSE(INVALID_VALUE,
                      "only the default stream, static shared memory and one buffer of parameters are supported");
    if (*(size_t *)extra[3] != function->kernel->param_bytes)
        return REFUSE(INVALID_VALUE, "%zu bytes of parameters for a kernel that takes %u", *(size_t *)extra[3],
                      function->kernel->param_bytes);
    note("launch module=%ld grid=%u,%u,%u block=%u,%u,%u device=%d", function->number, gx, gy, gz, bx, by, bz,
         current->device);
    count.launches++;
    static long launches_at_risk;
    int at_risk = current->device == setting("CUDA_STANDIN_FAIL_DEVICE", current->device);
    if (at_risk && ++launches_at_risk == setting("CUDA_STANDIN_FAIL_LAUNCH", 0))
        current->error = LAUNCH_FAILED;
    launched = function;
    Thread block = {.ntid = {bx, by, bz},
                    .nctaid = {gx, gy, gz},
                    .params = extra[1],
                    .regions = regions,
                    .shared = shared,
                    .barrier = barrier,
                    .shuffle = shuffle,
                    .fault = fault};
    int backwards = setting("CUDA_STANDIN_BACKWARDS", 0);
    for (uint64_t k = 0; k < blocks && !current->error; k++) {
        split(block.ctaid, backwards ? blocks - 1 - k : k, block.nctaid);
        run_block(&block, threads, backwards);
    }
    return OK;
}

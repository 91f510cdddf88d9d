/* What the driver and a translated kernel share. */
#include <stdint.h>

/* A device address is a slot number above an offset. No host pointer looks like one, so the host cannot read through
 * it. */
#define OFFSET_BITS 36
#define SLOTS 65536
#define ADDRESS(slot) ((uint64_t)(0xD0000 + (slot)) << OFFSET_BITS)
#define SLOT(address) (((address) >> OFFSET_BITS) - 0xD0000)
#define OFFSET(address) ((address) & ((1ull << OFFSET_BITS) - 1))
enum {
    SHARED_SLOT,
    LOCAL_SLOT,
    FIRST_GLOBAL_SLOT
};

typedef struct {
    char *bytes;
    uint64_t size;
    void *context;
} Region;

typedef struct {
    uint32_t tid[3], ntid[3], ctaid[3], nctaid[3];
    const char *params;
    const Region *regions;
    char *shared;
    void (*barrier)(int line);
    uint32_t (*shuffle)(int line, char mode, uint32_t value, uint32_t operand, uint32_t clamp);
    void (*fault)(int line, uint64_t address, int size) __attribute__((noreturn));
} Thread;

/* A translated module exports one of these, named "kernel". */
typedef struct {
    const char *name;
    void (*run)(const Thread *);
    uint32_t param_bytes, shared_bytes;
} Kernel;

static inline char *within(const Thread *t, char *bytes, uint64_t limit, uint64_t slot, uint64_t address, int size,
                           int line)
{
    uint64_t offset = address - ADDRESS(slot);
    if (__builtin_expect(limit < (uint64_t)size || offset > limit - size || offset % size, 0))
        t->fault(line, address, size);
    return bytes + offset;
}

static inline char *global(const Thread *t, uint64_t address, int size, int line)
{
    uint64_t slot = SLOT(address) < SLOTS ? SLOT(address) : SHARED_SLOT; /* that region is always empty */
    return within(t, t->regions[slot].bytes, t->regions[slot].size, slot, address, size, line);
}

/* A child process with a binary pipe to its standard input and one from its standard output.
 *
 * R's own connections go one way only, and processx uses sockets on Unix. Nothing here knows of R. */
#ifndef GPUESTIM_CHILD_H
#define GPUESTIM_CHILD_H

#include <stddef.h>

typedef struct child child;

/* What child_read and child_write return once the other end has gone. */
#define CHILD_GONE (-1)

/* Runs `program argument`, with its standard error in the file `log`. Ctrl-C at the terminal does not reach it.
 * Returns NULL if that fails, and says why in `reason`. */
child *child_start(const char *program, const char *argument, const char *log, char *reason, size_t reason_size);

/* Whether a read would return at once, after a wait of at most so many milliseconds. */
int child_has_output(child *process, int milliseconds);

/* Each moves up to `size` bytes and returns how many. That is 0 if nothing moved within the time. */
ptrdiff_t child_read(child *process, char *bytes, size_t size, int milliseconds);
ptrdiff_t child_write(child *process, const char *bytes, size_t size, int milliseconds);

/* Closes the pipes, gives the child so long to end, kills it if it has not, and frees `process`. Returns its exit
 * status, or minus the signal that ended it. A fork of the process that started the child only closes its pipes. */
int child_stop(child *process, int milliseconds);

#endif

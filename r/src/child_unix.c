#define _GNU_SOURCE
#include "child.h"

#ifndef _WIN32

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#else
extern char **environ;
#endif

enum { READ_END = 0, WRITE_END = 1 };

/* Linux's usual limit. A wide pipe passes a long column in few turns. */
enum { PIPE_BYTES = 1 << 20 };

struct child {
    pid_t id;
    pid_t parent;
    int input;
    int output;
};

static int open_pipe(int ends[2]) {
    if (pipe(ends) != 0)
        return errno;
    fcntl(ends[READ_END], F_SETFD, FD_CLOEXEC);
    fcntl(ends[WRITE_END], F_SETFD, FD_CLOEXEC);
#ifdef F_SETPIPE_SZ
    fcntl(ends[WRITE_END], F_SETPIPE_SZ, PIPE_BYTES);
#endif
    return 0;
}

/* A child that kept a copy of one of R's pipe() connections would make close() on it wait for ever. */
static void close_inherited_files(posix_spawn_file_actions_t *actions) {
    DIR *open_files = opendir("/dev/fd");
    if (open_files == NULL)
        return;
    for (struct dirent *entry = readdir(open_files); entry != NULL; entry = readdir(open_files)) {
        int file = atoi(entry->d_name);
        if (file > STDERR_FILENO && file != dirfd(open_files))
            posix_spawn_file_actions_addclose(actions, file);
    }
    closedir(open_files);
}

static int spawn(pid_t *id, char *const command[], int input, int output, const char *log) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    close_inherited_files(&actions);

    /* The terminal signals a process group, so the child gets one of its own. */
    sigset_t none_blocked;
    sigemptyset(&none_blocked);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setpgroup(&attributes, 0);
    posix_spawnattr_setsigmask(&attributes, &none_blocked);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);

    int failure = posix_spawn(id, command[0], &actions, &attributes, command, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

/* Returns 0, or the number of the error. */
static int connect_and_spawn(child *process, char *const command[], const char *log) {
    int to_child[2];
    int from_child[2];
    int failure = open_pipe(to_child);
    if (failure != 0)
        return failure;

    failure = open_pipe(from_child);
    if (failure == 0) {
        failure = spawn(&process->id, command, to_child[READ_END], from_child[WRITE_END], log);
        close(from_child[WRITE_END]);
        if (failure != 0)
            close(from_child[READ_END]);
    }
    close(to_child[READ_END]);
    if (failure != 0) {
        close(to_child[WRITE_END]);
        return failure;
    }

    process->parent = getpid();
    process->input = to_child[WRITE_END];
    process->output = from_child[READ_END];
    fcntl(process->input, F_SETFL, O_NONBLOCK);
    return 0;
}

child *child_start(const char *program, const char *argument, const char *log, char *reason, size_t reason_size) {
    char *const command[] = {(char *)program, (char *)argument, NULL};
    child *process = malloc(sizeof(child));
    int failure = process == NULL ? ENOMEM : connect_and_spawn(process, command, log);
    if (failure == 0)
        return process;

    snprintf(reason, reason_size, "%s", strerror(failure));
    free(process);
    return NULL;
}

static int is_ready(int file, short event, int milliseconds) {
    struct pollfd watched = {.fd = file, .events = event};
    return poll(&watched, 1, milliseconds) > 0;
}

int child_has_output(child *process, int milliseconds) { return is_ready(process->output, POLLIN, milliseconds); }

ptrdiff_t child_read(child *process, char *bytes, size_t size, int milliseconds) {
    if (!child_has_output(process, milliseconds))
        return 0;
    ssize_t count = read(process->output, bytes, size);
    if (count < 0 && errno == EINTR)
        return 0;
    return count > 0 ? count : CHILD_GONE;
}

ptrdiff_t child_write(child *process, const char *bytes, size_t size, int milliseconds) {
    if (!is_ready(process->input, POLLOUT, milliseconds))
        return 0;

    /* R's handler of SIGPIPE would jump out of this function. */
    struct sigaction ignore = {.sa_handler = SIG_IGN};
    struct sigaction handler_of_r;
    sigaction(SIGPIPE, &ignore, &handler_of_r);
    ssize_t count = write(process->input, bytes, size);
    int failure = errno;
    sigaction(SIGPIPE, &handler_of_r, NULL);

    if (count >= 0)
        return count;
    return failure == EINTR || failure == EAGAIN ? 0 : CHILD_GONE;
}

static int end_and_reap(pid_t id, int milliseconds) {
    int status = 0;
    pid_t ended = waitpid(id, &status, WNOHANG);
    for (int waited = 0; ended == 0 && waited < milliseconds; waited++) {
        poll(NULL, 0, 1);
        ended = waitpid(id, &status, WNOHANG);
    }

    if (ended == 0) {
        kill(id, SIGKILL);
        while (waitpid(id, &status, 0) < 0 && errno == EINTR)
            continue;
    }
    return WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status);
}

int child_stop(child *process, int milliseconds) {
    close(process->input);
    close(process->output);
    int status = process->parent == getpid() ? end_and_reap(process->id, milliseconds) : 0;
    free(process);
    return status;
}

#endif

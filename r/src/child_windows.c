#include "child.h"

#ifdef _WIN32

#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

enum { PIPE_BYTES = 1 << 20, LONGEST_COMMAND = 32768 };

struct child {
    HANDLE handle;
    HANDLE input;
    HANDLE output;
};

static void close_if_open(HANDLE handle) {
    if (handle != NULL && handle != INVALID_HANDLE_VALUE)
        CloseHandle(handle);
}

static BOOL widen(const char *utf8, wchar_t *wide) {
    return MultiByteToWideChar(CP_UTF8, 0, utf8, -1, wide, LONGEST_COMMAND) > 0;
}

/* Without a console, the child does not hear Ctrl-C. */
static BOOL spawn(child *process, const char *program, const char *argument, STARTUPINFOW *streams) {
    static char command[LONGEST_COMMAND];
    static wchar_t wide[LONGEST_COMMAND];
    snprintf(command, sizeof command, "\"%s\" %s", program, argument);

    PROCESS_INFORMATION started;
    DWORD flags = CREATE_NO_WINDOW | CREATE_NEW_PROCESS_GROUP;
    if (!widen(command, wide) || !CreateProcessW(NULL, wide, NULL, NULL, TRUE, flags, NULL, NULL, streams, &started))
        return FALSE;

    CloseHandle(started.hThread);
    process->handle = started.hProcess;
    return TRUE;
}

static BOOL open_streams(child *process, const char *log, STARTUPINFOW *streams) {
    static wchar_t wide[LONGEST_COMMAND];
    SECURITY_ATTRIBUTES inherited = {.nLength = sizeof inherited, .bInheritHandle = TRUE};
    if (!widen(log, wide))
        return FALSE;

    DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    streams->hStdError = CreateFileW(wide, GENERIC_WRITE, sharing, &inherited, CREATE_ALWAYS, 0, NULL);
    return streams->hStdError != INVALID_HANDLE_VALUE &&
           CreatePipe(&streams->hStdInput, &process->input, &inherited, PIPE_BYTES) &&
           CreatePipe(&process->output, &streams->hStdOutput, &inherited, PIPE_BYTES) &&
           SetHandleInformation(process->input, HANDLE_FLAG_INHERIT, 0) &&
           SetHandleInformation(process->output, HANDLE_FLAG_INHERIT, 0);
}

child *child_start(const char *program, const char *argument, const char *log, char *reason, size_t reason_size) {
    child *process = calloc(1, sizeof(child));
    if (process == NULL) {
        snprintf(reason, reason_size, "There is no memory left");
        return NULL;
    }

    STARTUPINFOW streams = {.cb = sizeof streams, .dwFlags = STARTF_USESTDHANDLES};
    BOOL started = open_streams(process, log, &streams) && spawn(process, program, argument, &streams);
    DWORD failure = GetLastError();
    close_if_open(streams.hStdInput);
    close_if_open(streams.hStdOutput);
    close_if_open(streams.hStdError);
    if (started)
        return process;

    snprintf(reason, reason_size, "Windows error %lu", failure);
    close_if_open(process->input);
    close_if_open(process->output);
    free(process);
    return NULL;
}

/* An anonymous pipe cannot be waited on, so it is asked again and again. */
int child_has_output(child *process, int milliseconds) {
    ULONGLONG deadline = GetTickCount64() + (ULONGLONG)milliseconds;
    for (;;) {
        DWORD waiting = 0;
        BOOL is_open = PeekNamedPipe(process->output, NULL, 0, NULL, &waiting, NULL);
        if (!is_open || waiting > 0)
            return 1;
        if (GetTickCount64() >= deadline)
            return 0;
        Sleep(1);
    }
}

static DWORD one_pipeful(size_t size) { return size < PIPE_BYTES ? (DWORD)size : PIPE_BYTES; }

ptrdiff_t child_read(child *process, char *bytes, size_t size, int milliseconds) {
    if (!child_has_output(process, milliseconds))
        return 0;
    DWORD count = 0;
    return ReadFile(process->output, bytes, one_pipeful(size), &count, NULL) ? (ptrdiff_t)count : CHILD_GONE;
}

/* This waits for as long as the child takes to read. */
ptrdiff_t child_write(child *process, const char *bytes, size_t size, int milliseconds) {
    (void)milliseconds;
    DWORD count = 0;
    return WriteFile(process->input, bytes, one_pipeful(size), &count, NULL) ? (ptrdiff_t)count : CHILD_GONE;
}

int child_stop(child *process, int milliseconds) {
    CloseHandle(process->input);
    CloseHandle(process->output);
    if (WaitForSingleObject(process->handle, (DWORD)milliseconds) == WAIT_TIMEOUT) {
        TerminateProcess(process->handle, EXIT_FAILURE);
        WaitForSingleObject(process->handle, INFINITE);
    }

    DWORD status = 0;
    GetExitCodeProcess(process->handle, &status);
    CloseHandle(process->handle);
    free(process);
    return (int)status;
}

#endif

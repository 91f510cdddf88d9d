/* What R calls: a child process as an external pointer, and vectors to and from it as their bytes in memory. */
#define R_NO_REMAP
#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>

#include "child.h"

/* How long a pipe may stand still before R looks for an interrupt. */
enum { PATIENCE_MILLISECONDS = 100 };

static child *child_of(SEXP handle) {
    child *process = R_ExternalPtrAddr(handle);
    if (process == NULL)
        Rf_error("The worker has been stopped.");
    return process;
}

static const char *path_of(SEXP path) {
#ifdef _WIN32
    return Rf_translateCharUTF8(STRING_ELT(path, 0));
#else
    return Rf_translateChar(STRING_ELT(path, 0));
#endif
}

/* The handle, or a string that says why there is none. */
static SEXP start(SEXP program, SEXP argument, SEXP log) {
    char reason[256];
    child *process = child_start(path_of(program), path_of(argument), path_of(log), reason, sizeof reason);
    if (process == NULL)
        return Rf_mkString(reason);
    return R_MakeExternalPtr(process, R_NilValue, R_NilValue);
}

static SEXP await_output(SEXP handle) {
    do {
        R_CheckUserInterrupt();
    } while (!child_has_output(child_of(handle), PATIENCE_MILLISECONDS));
    return R_NilValue;
}

static char *bytes_of(SEXP vector, size_t *size) {
    size_t length = (size_t)XLENGTH(vector);
    switch (TYPEOF(vector)) {
    case RAWSXP:
        *size = length;
        return (char *)RAW(vector);
    case LGLSXP:
        *size = length * sizeof(int);
        return (char *)LOGICAL(vector);
    case INTSXP:
        *size = length * sizeof(int);
        return (char *)INTEGER(vector);
    case REALSXP:
        *size = length * sizeof(double);
        return (char *)REAL(vector);
    default:
        Rf_error("A vector of type %s cannot cross a pipe.", Rf_type2char(TYPEOF(vector)));
    }
}

/* Writes or fills a whole vector. False if the child has gone. */
static int transfer(SEXP handle, SEXP vector, int is_outgoing) {
    size_t left = 0;
    char *bytes = bytes_of(vector, &left);
    while (left > 0) {
        child *process = child_of(handle);
        ptrdiff_t count = is_outgoing ? child_write(process, bytes, left, PATIENCE_MILLISECONDS)
                                      : child_read(process, bytes, left, PATIENCE_MILLISECONDS);
        if (count == CHILD_GONE)
            return 0;
        if (count == 0)
            R_CheckUserInterrupt();
        bytes += count;
        left -= (size_t)count;
    }
    return 1;
}

static SEXP send_vectors(SEXP handle, SEXP vectors) {
    for (R_xlen_t k = 0; k < XLENGTH(vectors); k++) {
        if (!transfer(handle, VECTOR_ELT(vectors, k), 1))
            return Rf_ScalarLogical(FALSE);
    }
    return Rf_ScalarLogical(TRUE);
}

/* A vector of the type of `like`, or NULL if the child has gone. */
static SEXP receive_vector(SEXP handle, SEXP like, SEXP length) {
    SEXP vector = PROTECT(Rf_allocVector(TYPEOF(like), (R_xlen_t)Rf_asReal(length)));
    int is_whole = transfer(handle, vector, 0);
    UNPROTECT(1);
    return is_whole ? vector : R_NilValue;
}

static SEXP stop(SEXP handle, SEXP milliseconds) {
    child *process = child_of(handle);
    R_ClearExternalPtr(handle);
    return Rf_ScalarInteger(child_stop(process, Rf_asInteger(milliseconds)));
}

static const R_CallMethodDef routines[] = {
    {"c_start", (DL_FUNC)&start, 3},
    {"c_await_output", (DL_FUNC)&await_output, 1},
    {"c_send", (DL_FUNC)&send_vectors, 2},
    {"c_receive", (DL_FUNC)&receive_vector, 3},
    {"c_stop", (DL_FUNC)&stop, 2},
    {NULL, NULL, 0},
};

void R_init_gpuestim(DllInfo *library) {
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
    R_forceSymbols(library, TRUE);
}

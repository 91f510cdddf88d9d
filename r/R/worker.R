# The life of the worker process.

protocol_version <- 1L

# How long a worker whose input has closed may take to exit.
grace_milliseconds <- 1000L

# `idle` is the worker, while no request is using it. `methods` is what it declares.
session <- new.env(parent = emptyenv())

#' The engine
#'
#' Every fit is computed by the `gpuestim` executable. The first fit starts it as a child process, the worker, which
#' serves later fits too and ends with R. Ctrl-C cancels a fit. If the worker dies, that call gives an error, and the
#' next starts another. Each forked or parallel R process starts its own worker; give their fits `threads = 1`, so that
#' they do not compete for the cores.
#'
#' @section Settings:
#' | setting | meaning |
#' |---|---|
#' | option `gpuestim.executable` | An executable of the package's version, to use in place of its own. |
#' | variable `GPUESTIM_EXECUTABLE` | The same, where the option is not set. |
#' | option `gpuestim.progress` | Whether long fits show their progress; `interactive()` unless set. |
#'
#' @return `engine_info()` starts the worker if need be, and gives a list of its `executable`, `version` and process
#'   id, `pid`. `stop_engine()` ends the worker, which frees its memory, and returns nothing.
#' @examples
#' engine_info()
#' stop_engine()
#' @export
engine_info <- function() {
  worker <- take_worker()
  on.exit(release_worker(worker))
  list(executable = worker$executable, version = worker$version, pid = worker$pid)
}

#' @rdname engine_info
#' @export
stop_engine <- function() {
  worker <- session$idle
  session$idle <- NULL
  if (!is.null(worker)) {
    stop_worker(worker)
  }
  invisible()
}

.onUnload <- function(libpath) {
  stop_engine()
  library.dynam.unload("gpuestim", libpath)
}

# A worker in use is not in the session, so a moment function that itself fits a model gets a second one.
take_worker <- function() {
  setting <- getOption("gpuestim.executable", Sys.getenv("GPUESTIM_EXECUTABLE"))
  worker <- session$idle
  if (is.null(worker) || worker$owner != Sys.getpid() || !identical(worker$setting, setting)) {
    stop_engine()
    return(start_worker(setting))
  }
  session$idle <- NULL
  worker
}

release_worker <- function(worker) {
  if (worker$is_within_frame) {
    stop_worker(worker, milliseconds = 0L)
  }
  if (!is.null(worker$handle)) {
    stop_engine()
    session$idle <- worker
  }
}

start_worker <- function(setting) {
  worker <- new.env(parent = emptyenv())
  worker$setting <- setting
  worker$executable <- find_executable(setting)
  worker$owner <- Sys.getpid()
  worker$log <- tempfile("gpuestim-", tempdir(check = TRUE), ".log")
  worker$last_id <- 0L
  worker$is_within_frame <- FALSE

  handle <- without_diagnostics(.Call(c_start, worker$executable, "worker", worker$log))
  if (is.character(handle)) {
    fail("engine", "engine_missing", "The engine '", worker$executable, "' cannot be run: ", handle, ".")
  }
  worker$handle <- handle

  on.exit(if (is.null(worker$version)) stop_worker(worker, milliseconds = 0L))
  greet(worker)
  worker
}

# Unless told not to, .NET listens for debuggers and profilers on a socket, whose file a killed process leaves behind.
without_diagnostics <- function(start) {
  if (Sys.getenv("DOTNET_EnableDiagnostics") == "") {
    Sys.setenv(DOTNET_EnableDiagnostics = "0")
    on.exit(Sys.unsetenv("DOTNET_EnableDiagnostics"))
  }
  start
}

greet <- function(worker) {
  hello <- list(
    type = "hello", protocol = protocol_version, version = own_version(), language = "r", parent = worker$owner
  )
  answer <- exchange(worker, hello)
  worker$pid <- answer$pid
  worker$version <- answer$version
}

own_version <- function() {
  unname(getNamespaceVersion("gpuestim"))
}

how_to_name_an_engine <- "options(gpuestim.executable = ) or the variable GPUESTIM_EXECUTABLE"

find_executable <- function(setting) {
  if (identical(setting, "")) {
    return(bundled_executable())
  }
  if (!is_string(setting)) {
    fail("engine", "engine_missing", "The option gpuestim.executable must be one path.")
  }

  path <- path.expand(setting)
  if (!utils::file_test("-f", path)) {
    path <- unname(Sys.which(setting))
  }
  if (path == "") {
    fail("engine", "engine_missing", "There is no executable '", setting, "'. Correct ", how_to_name_an_engine, ".")
  }
  normalizePath(path)
}

bundled_executable <- function() {
  name <- if (.Platform$OS.type == "windows") "gpuestim.exe" else "gpuestim"
  path <- system.file("engine", name, package = "gpuestim")
  if (path == "") {
    fail(
      "engine", "engine_missing",
      "This package was installed without an engine. Name a gpuestim executable with ", how_to_name_an_engine, "."
    )
  }
  path
}

# Gives its exit status and what it wrote to standard error. A fork only lets go of its parent's worker.
stop_worker <- function(worker, milliseconds = grace_milliseconds) {
  handle <- worker$handle
  if (is.null(handle)) {
    return(NULL)
  }
  worker$handle <- NULL
  status <- .Call(c_stop, handle, milliseconds)
  if (worker$owner != Sys.getpid() || !file.exists(worker$log)) {
    return(list(status = status, said = character()))
  }

  said <- readLines(worker$log, n = 20, warn = FALSE)
  unlink(worker$log)
  list(status = status, said = said)
}

fail_as_dead <- function(worker) {
  ending <- stop_worker(worker)
  how <- if (ending$status < 0) paste("signal", -ending$status) else paste("status", ending$status)
  said <- if (length(ending$said) > 0) paste(c(" It said:", ending$said), collapse = "\n")

  has_greeted <- !is.null(worker$version)
  if (has_greeted) {
    killed <- -9
    cause <- if (ending$status == killed) ", as happens when memory runs out"
    fail("engine", "worker_died", "The engine ended with ", how, cause, ". The next call starts it again.", said)
  }

  unknown_command <- 2
  if (ending$status %in% c(0, unknown_command)) {
    fail_as_stranger(worker)
  }
  fail("engine", "worker_died", "The engine '", worker$executable, "' ended at its start, with ", how, ".", said)
}

fail_as_stranger <- function(worker) {
  stop_worker(worker, milliseconds = 0L)
  fail(
    "engine", "version_mismatch",
    "'", worker$executable, "' does not answer as the worker of gpuestim ", own_version(), ": it is an older build, ",
    "or another program. Correct ", how_to_name_an_engine, "."
  )
}

# One request to the worker, and the frames of its answer.

# `evaluate` answers the worker's calls for a moment function.
ask <- function(header, buffers = list(), evaluate = NULL) {
  force(header)
  force(buffers)
  worker <- take_worker()
  on.exit(release_worker(worker))
  exchange(worker, header, buffers, evaluate)
}

exchange <- function(worker, header, buffers = list(), evaluate = NULL) {
  id <- worker$last_id + 1L
  worker$last_id <- id
  header$id <- id

  # An interrupt, or an error in the user's function, leaves through here.
  meter <- progress_meter()
  is_finished <- FALSE
  on.exit({
    if (!is_finished) cancel(worker, id)
    meter$clear()
  })

  send_frame(worker, header, buffers)
  final <- await_final_frame(worker, id, meter, evaluate)
  is_finished <- TRUE

  if (final$type == "error") {
    raise_error_frame(final)
  }
  if (final$type == "cancelled") {
    fail("engine", "cancelled", "The fit was cancelled.")
  }
  final
}

# A frame that could not be sent needs no check: the read that follows finds the worker dead.
await_final_frame <- function(worker, id, meter, evaluate) {
  repeat {
    frame <- receive_frame(worker)
    is_of_cancelled_request <- !isTRUE(frame$id == id)
    if (is_of_cancelled_request) {
      next
    }
    if (frame$type %in% c("done", "error", "cancelled")) {
      return(frame)
    }

    if (frame$type == "progress") {
      meter$show(frame$text)
    } else if (frame$type == "notice") {
      meter$clear()
      inform(frame$code, frame$message, "\n")
    } else if (frame$type == "evaluate") {
      values <- evaluate(frame)
      send_values(worker, id, values)
    }
  }
}

cancel <- function(worker, id) {
  if (!is.null(worker$handle) && !worker$is_within_frame) {
    send_frame(worker, list(type = "cancel", id = id))
  }
}

# One line, which each report writes over.
progress_meter <- function() {
  is_shown <- FALSE
  write_line <- function(text) {
    width <- getOption("width") - 1
    inform("progress", "\r", formatC(strtrim(text, width), width = -width), "\r")
  }

  show <- function(text) {
    if (isTRUE(getOption("gpuestim.progress", interactive()))) {
      is_shown <<- TRUE
      write_line(text)
    }
  }
  clear <- function() {
    if (is_shown) {
      is_shown <<- FALSE
      write_line("")
    }
  }
  list(show = show, clear = clear)
}

# The methods by name, each with its options by name.
declared_methods <- function() {
  if (is.null(session$methods)) {
    by_name <- function(items) stats::setNames(items, vapply(items, function(item) item$name, ""))
    methods <- by_name(ask(list(type = "describe"))$methods)
    session$methods <- lapply(methods, function(method) by_name(method$options))
  }
  session$methods
}

# The worker's frames, as docs/worker.md has them: a length, a JSON header, and raw buffers.

bytes_in_double <- 8

byte_count <- function(vector) {
  width <- switch(typeof(vector), double = bytes_in_double, raw = 1, 4)
  width * length(vector)
}

# `buffers` are vectors, which cross as they lie in memory.
send_frame <- function(worker, header, buffers = list()) {
  header$buffers <- I(vapply(buffers, byte_count, 0, USE.NAMES = FALSE))
  json <- jsonlite::toJSON(header, auto_unbox = TRUE, digits = I(17), null = "null", na = "null")
  send_json(worker, json, buffers)
}

# A moment function is called thousands of times, and toJSON() would cost more than a small one does.
send_values <- function(worker, id, values) {
  json <- sprintf('{"type":"values","id":%d,"buffers":[%.0f]}', id, byte_count(values))
  send_json(worker, json, list(values))
}

send_json <- function(worker, json, buffers) {
  bytes <- charToRaw(enc2utf8(json))
  pieces <- c(list(length(bytes), bytes), buffers)

  worker$is_within_frame <- TRUE
  arrived <- .Call(c_send, worker$handle, pieces)
  worker$is_within_frame <- FALSE
  arrived
}

# The header, with `buffers` replaced by their contents. The worker sends only doubles.
receive_frame <- function(worker) {
  .Call(c_await_output, worker$handle)
  suspendInterrupts({
    worker$is_within_frame <- TRUE
    header <- receive_header(worker)
    header$buffers <- lapply(header$buffers, function(size) receive(worker, double(), size / bytes_in_double))
    worker$is_within_frame <- FALSE
  })
  header
}

receive_header <- function(worker) {
  size <- receive(worker, integer(), 1)

  # Another program's text would pass for a huge length, and the rest would never come.
  opening <- receive(worker, raw(), 1)
  if (size < 2 || opening != charToRaw("{")) {
    fail_as_stranger(worker)
  }

  json <- rawToChar(c(opening, receive(worker, raw(), size - 1)))
  Encoding(json) <- "UTF-8"
  jsonlite::parse_json(json)
}

receive <- function(worker, like, count) {
  vector <- .Call(c_receive, worker$handle, like, count)
  if (is.null(vector)) {
    fail_as_dead(worker)
  }
  vector
}

buffer_at <- function(frame, place) {
  frame$buffers[[place + 1]]
}

# A JSON list of numbers and nulls.
as_numbers <- function(items) {
  vapply(items, function(item) item %||% NA_real_, 0)
}

`%||%` <- function(value, otherwise) {
  if (is.null(value)) otherwise else value
}

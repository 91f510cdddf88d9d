#' The devices that the engine can use
#'
#' No GPU has run the engine yet. Before you trust a card, check it with the command `gpuestim devices --check`;
#' [engine_info()] gives the executable.
#'
#' @return A data frame with a row for the processor and for each CUDA and OpenCL device. Its `id` is what the option
#'   `device` takes, and `memory` is in bytes.
#' @examples
#' devices()
#' @export
devices <- function() {
  as_row <- function(device) {
    data.frame(
      id = device$id,
      name = device$name,
      is_gpu = device$is_gpu,
      has_doubles = device$has_doubles,
      memory = as.double(device$memory %||% NA)
    )
  }
  do.call(rbind, lapply(ask(list(type = "devices"))$devices, as_row))
}

#' Warnings and errors
#'
#' Each warning and error has a code that stays the same in every release, and is a condition with a class made from
#' that code. The code is also the condition's field `code`. The manual's page `docs/messages.md` lists the engine's.
#'
#' | condition | classes, after `gpuestim_` and its code |
#' |---|---|
#' | a reason to doubt a fit | `gpuestim_warning` |
#' | a bad model, argument or column | `gpuestim_input_error`, `gpuestim_error` |
#' | a device that is missing or failed | `gpuestim_device_error`, `gpuestim_error` |
#' | an engine that is missing, has died or has another version | `gpuestim_engine_error`, `gpuestim_error` |
#' | the message `long_fit`, that a fit will take over a minute; and `progress` | `gpuestim_message` |
#'
#' The engine errors that you may meet have the codes `engine_missing`, `version_mismatch`, `worker_died` and
#' `internal_error`. A fit that did not converge is returned with a warning, and its `converged` is `FALSE`.
#'
#' @name gpuestim-conditions
#' @examples
#' tryCatch(sel(foodexp ~ incme, engel), gpuestim_unknown_column = conditionMessage)
#'
#' # Silence one kind of warning, and keep the others.
#' fit <- suppressWarnings(tsls(y ~ c | x ~ z1 + z2 + z3, weak), classes = "gpuestim_weak_instruments")
#' fit$warning_codes
NULL

new_condition <- function(code, text, classes) {
  structure(
    list(message = text, call = NULL, code = code),
    class = c(paste0("gpuestim_", code), classes, "condition")
  )
}

fail <- function(kind, code, ...) {
  stop(new_condition(code, paste0(...), c(paste0("gpuestim_", kind, "_error"), "gpuestim_error", "error")))
}

refuse <- function(code, ...) {
  fail("input", code, ...)
}

warn <- function(code, ...) {
  warning(new_condition(code, paste0(...), c("gpuestim_warning", "warning")))
}

inform <- function(code, ...) {
  message(new_condition(code, paste0(...), c("gpuestim_message", "message")))
}

raise_error_frame <- function(frame) {
  is_of_the_job <- frame$kind %in% c("input", "device")
  fail(if (is_of_the_job) frame$kind else "engine", frame$code, frame$message)
}

raise_warnings <- function(result) {
  for (k in seq_along(result$warnings)) {
    warn(result$warning_codes[[k]], result$warnings[[k]])
  }
}

# R's generics pass on arguments that a method does not know, and a misspelt one must not be ignored.
refuse_extras <- function(name, ...) {
  if (...length() == 0) {
    return(invisible())
  }
  extra <- c(...names(), "")[[1]]
  if (is.na(extra) || extra == "") {
    refuse("not_applicable", name, "() was given too many arguments without names. See ?", name, ".")
  }
  refuse("not_applicable", name, "() has no argument `", extra, "`. ", advice_for(extra, name))
}

advice_for <- function(argument, name) {
  habits <- c(
    subset = "Select rows with `where`, as in where = ~ age > 30.",
    vcov = "Choose standard errors with `cluster`, `hac` or `se`.",
    fixef = "Absorb effects in the formula, or with `absorb`.",
    t0 = "Give starting values with `start`.",
    gradv = "Give derivatives with `jacobian`."
  )
  if (argument %in% names(habits)) {
    return(habits[[argument]])
  }

  known <- setdiff(names(formals(get0(name, topenv(), ifnotfound = function() NULL))), "...")
  distances <- utils::adist(argument, known)
  most_slips <- min(2, nchar(argument) %/% 3)
  if (any(distances <= most_slips)) {
    return(paste0("Did you mean `", known[which.min(distances)], "`?"))
  }
  paste0("See ?", name, ".")
}

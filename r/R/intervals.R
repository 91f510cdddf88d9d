#' Confidence intervals and sets
#'
#' The intervals are of the kind that the fit's `ci` asked for. Those by profile or bootstrap, and the sets of
#' [weakiv()], take another run of the fit if `level` is not its own.
#'
#' @param object A fit.
#' @param parm The names or places of coefficients; all unless given.
#' @param level The confidence level; the fit's unless given.
#' @param test The test whose set is wanted, as the fit prints its name; the first unless given.
#' @param ... Not used.
#' @return A matrix with a row for each coefficient, or for [weakiv()] a row for each piece of the set. An end may be
#'   infinite, and a set may have no pieces.
#' @examples
#' confint(sel(foodexp ~ income, engel, ci = "profile"), "income")
#'
#' sets <- weakiv(y ~ c | x ~ z1 + z2 + z3, weak)
#' confint(sets)
#' confint(sets, test = "kleibergen")
#' @export
confint.gpuestim <- function(object, parm, level = object$level, ...) {
  refuse_new_variance(...)
  refuse_extras("confint.gpuestim", ...)
  ends <- interval_ends(object, "estimates", level)
  if (missing(parm)) {
    return(ends)
  }

  known <- if (is.character(parm)) rownames(ends) else seq_len(nrow(ends))
  check_parameters(if (is.numeric(parm)) abs(parm) else parm, known, rownames(ends))
  ends[parm, , drop = FALSE]
}

#' @rdname confint.gpuestim
#' @export
confint.gpuestim_weakiv_fit <- function(object, parm, level = object$level, test = NULL, ...) {
  refuse_new_variance(...)
  refuse_extras("confint.gpuestim", ...)
  if (!missing(parm)) {
    check_parameters(parm, c(object$parameter, 1), object$parameter)
  }

  sets <- confidence_sets(object, level)
  if (length(sets) == 0) {
    refuse("not_applicable", "This fit has no confidence set. Its notes say why.")
  }
  if (!is.null(test) && !isTRUE(test %in% names(sets))) {
    refuse_value("test", paste("one of", toString(names(sets))))
  }
  sets[[test %||% 1]]
}

check_parameters <- function(asked, known, labels) {
  unknown <- setdiff(asked, known)
  if (length(unknown) > 0) {
    refuse("unknown_parameter", "`parm` asks for '", unknown[[1]], "', but the fit has only ", toString(labels), ".")
  }
}

is_level_of <- function(fit, level) {
  if (!is.numeric(level) || !isTRUE(level > 0 & level < 1)) {
    refuse_value("level", "a number between 0 and 1, such as 0.95")
  }
  isTRUE(all.equal(level, fit$level))
}

# `part` is "estimates" or "marginal_effects".
interval_ends <- function(fit, part, level) {
  estimates <- estimate_table(fit[[part]])
  ends <- estimates
  if (!is_level_of(fit, level) && !all(is.na(estimates$std_error))) {
    ends <- estimates_at_level(fit, part, level)
  }

  # JSON has null both for an infinite end and for no interval.
  has_interval <- !is.na(estimates$std_error)
  low <- replace(ends$ci_low, has_interval & is.na(ends$ci_low), -Inf)
  high <- replace(ends$ci_high, has_interval & is.na(ends$ci_high), Inf)
  matrix(c(low, high), ncol = 2, dimnames = list(estimates$name, end_names(level)))
}

estimates_at_level <- function(fit, part, level) {
  if (!identical(fit[["ci"]], "wald")) {
    return(estimate_table(new_fit(run_again(fit, level = level))[[part]]))
  }

  answer <- ask(list(type = "intervals", json = fit$json, level = level))
  items <- if (part == "estimates") answer$coefficients else answer[[part]]
  ends <- function(end) as_numbers(lapply(items, function(item) item[[end]]))
  list(ci_low = ends("ci_low"), ci_high = ends("ci_high"))
}

end_names <- function(level) {
  tail <- (1 - level) / 2
  paste(format(100 * c(tail, 1 - tail), trim = TRUE, scientific = FALSE, digits = 3), "%")
}

# A matrix of pieces for each test.
confidence_sets <- function(fit, level) {
  json <- if (is_level_of(fit, level)) fit$json else run_again(fit, level = level)$json
  sets <- jsonlite::parse_json(json)$confidence_sets
  as_pieces <- function(set) {
    low <- vapply(set$set, function(piece) piece[[1]] %||% -Inf, 0)
    high <- vapply(set$set, function(piece) piece[[2]] %||% Inf, 0)
    matrix(c(low, high), ncol = 2, dimnames = list(rep(fit$parameter, length(low)), end_names(level)))
  }
  stats::setNames(lapply(sets, as_pieces), vapply(sets, function(set) set$name, ""))
}

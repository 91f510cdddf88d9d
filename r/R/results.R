#' What a fit holds
#'
#' A fit is a list of class `gpuestim`. It has each field of the command line's JSON, which the manual's page
#' `docs/results.md` lists. Those most used are below.
#'
#' | field | holds |
#' |---|---|
#' | `coefficients`, `covariance` | a named vector and a matrix |
#' | `estimates` | a data frame of the coefficients, with standard errors, p-values and intervals |
#' | `tsls` | the same by two-stage least squares, for the endogenous regressors |
#' | `tests`, `diagnostics` | data frames of the tests that you asked for, and of the checks on the instruments |
#' | `converged`, `warning_codes`, `warnings`, `notes` | whether to rely on it |
#' | `rows` | for each row used, its number in the data and the method's values, such as `residual` |
#'
#' Coefficients are named as typed but without spaces, and with a factor's level in square brackets: `log(x+1)`,
#' `region[south]`. A fit keeps the columns that it used, so one that was saved can still be plotted. Its standard
#' errors cannot be changed afterwards: fit it again with [update()][update.gpuestim].
#'
#' @param object,x A fit.
#' @param ... Not used.
#' @return `summary()` gives a list whose `coefficients` is the usual matrix. `vcov()` is `NA` where there are no
#'   standard errors. `nobs()` counts frequencies. `df.residual()` gives the degrees of freedom of the fit's t
#'   statistics, or `Inf` where it uses the normal distribution.
#' @seealso [confint.gpuestim()], [residuals.gpuestim()], [plot.gpuestim()], [tidy.gpuestim()], [paper_table()]
#' @name gpuestim-fit
#' @examples
#' fit <- sel(y ~ 1 | firm + year | x ~ z, uneven, cluster = ~firm)
#' fit
#' coef(summary(fit))
#' fit$diagnostics
NULL

#' @rdname gpuestim-fit
#' @export
print.gpuestim <- function(x, ...) {
  cat(x$text)
  invisible(x)
}

#' @rdname gpuestim-fit
#' @export
summary.gpuestim <- function(object, ...) {
  refuse_new_variance(...)
  estimates <- object$estimates
  table <- cbind(estimates$estimate, estimates$std_error, estimates$estimate / estimates$std_error, estimates$p_value)
  letter <- if (is.null(object[["df"]])) "z" else "t"
  headings <- c("Estimate", "Std. Error", paste(letter, "value"), paste0("Pr(>|", letter, "|)"))
  dimnames(table) <- list(estimates$name, headings)

  parts <- list(coefficients = table, tests = object$tests, diagnostics = object$diagnostics, text = object$text)
  structure(parts, class = "summary.gpuestim")
}

#' @export
print.summary.gpuestim <- print.gpuestim

#' @rdname gpuestim-fit
#' @export
coef.gpuestim <- function(object, ...) {
  object$coefficients
}

#' @rdname gpuestim-fit
#' @export
vcov.gpuestim <- function(object, ...) {
  refuse_new_variance(...)
  object$covariance
}

#' @rdname gpuestim-fit
#' @export
nobs.gpuestim <- function(object, ...) {
  object$n
}

#' @rdname gpuestim-fit
#' @export
df.residual.gpuestim <- function(object, ...) {
  object[["df"]] %||% Inf
}

# The default methods of these two would return the JSON's fields `model` and `weights`, which are texts.

#' @export
model.frame.gpuestim <- function(formula, ...) {
  refuse("not_applicable", "A fit has no model frame. Its `rows$row` has the numbers of the data's rows that it used.")
}

#' @export
weights.gpuestim <- function(object, ...) {
  data <- object$job$data
  place <- match(object[["weights"]], vapply(data$fields$columns, function(column) column$name, ""))
  if (length(place) == 0 || is.na(place)) {
    return(NULL)
  }
  as.double(data$buffers[[place]][rows_used(object)])
}

# fixest changes the standard errors at this point. Ignoring such a request would give the wrong ones in silence.
refuse_new_variance <- function(...) {
  arguments <- list(...)
  labels <- names(arguments) %||% character(length(arguments))
  asked <- intersect(labels[lengths(arguments) > 0], c("cluster", "vcov", ".vcov", "se", "ssc", "hac", "type", ""))
  if (length(asked) > 0) {
    argument <- if (asked[[1]] == "") "a further argument" else paste0("`", asked[[1]], "`")
    refuse(
      "not_applicable",
      "Standard errors are chosen when the model is fitted, so ", argument, " has no meaning here. ",
      "Fit it again, as in update(fit, cluster = ~firm)."
    )
  }
}

#' Residuals, fitted values and predictions
#'
#' Only [sls()] predicts for new rows. Without `newdata`, `predict()` gives the fitted values.
#'
#' @param object A fit.
#' @param na.rm If `FALSE`, the result has a value for every row of the data, with `NA` for those left out.
#' @param newdata A data frame with the regressors.
#' @param ... Not used.
#' @return A vector, with the data's row names. With several moments, `residuals()` gives a matrix.
#' @examples
#' fit <- sls(y ~ x1 + x2 + x3, single_index)
#' head(residuals(fit))
#' predict(fit, data.frame(x1 = c(-1, 0, 1), x2 = 0, x3 = 0))
#' @export
residuals.gpuestim <- function(object, na.rm = TRUE, ...) {
  refuse_extras("residuals.gpuestim", ...)
  values_by_row(object, "^residual", "residuals", na.rm)
}

#' @rdname residuals.gpuestim
#' @export
fitted.gpuestim <- function(object, na.rm = TRUE, ...) {
  refuse_extras("fitted.gpuestim", ...)
  values_by_row(object, "^fitted$", "fitted values", na.rm)
}

# A row with a frequency may be listed that many times.
rows_used <- function(fit) {
  sort(unique(as.integer(fit$rows$row)))
}

values_by_row <- function(fit, pattern, what, only_used) {
  columns <- grep(pattern, names(fit$rows), value = TRUE)
  if (length(columns) == 0) {
    refuse("not_applicable", "This fit has no ", what, ".")
  }

  rows <- if (only_used) rows_used(fit) else seq_len(fit$job$data$fields$rows)
  places <- match(rows, fit$rows$row)
  labels <- fit$job$row_names[rows] %||% rows
  if (length(columns) == 1) {
    return(stats::setNames(fit$rows[[columns]][places], labels))
  }
  values <- as.matrix(fit$rows[columns])[places, , drop = FALSE]
  rownames(values) <- labels
  values
}

#' @rdname residuals.gpuestim
#' @export
predict.gpuestim <- function(object, newdata = NULL, ...) {
  refuse_extras("predict.gpuestim", ...)
  if (is.null(newdata)) {
    return(fitted.gpuestim(object))
  }
  if (object$method != "sls") {
    refuse("not_applicable", "Only sls() predicts for new rows. fitted() gives the values for the rows of the fit.")
  }

  frame <- as_frame(newdata, "newdata")
  data <- pack_columns(object$job$request, frame)
  ask_for_predictions <- function() {
    ask(c(list(type = "predict", handle = object$in_worker$handle), data$fields), data$buffers)
  }
  answer <- tryCatch(
    ask_for_predictions(),
    gpuestim_unknown_fit = function(lapsed) {
      assign("handle", run_again(object)$handle, envir = object$in_worker)
      ask_for_predictions()
    }
  )

  raise_warnings(answer)
  predictions <- buffer_at(answer, answer$predictions)
  predictions[is.nan(predictions)] <- NA
  stats::setNames(predictions, row.names(frame))
}

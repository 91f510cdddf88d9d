#' Your own moments
#'
#' A nonlinear model is stated by its moments, whose mean is zero given the variables in `given`. Write them as
#' expressions in `moment` where you can: the engine then takes exact derivatives, and never waits for R. Otherwise
#' give a function in place of the formula.
#'
#' @section Functions:
#' As in the gmm package, the function is called as `g(theta, data)`. `theta` is a vector with the names of `start`,
#' which are `theta1`, `theta2` and so on if it has none, and `data` is what you passed, whole. It returns a vector with
#' a value for each row, or a matrix with a column for each moment.
#'
#' `jacobian(theta, data)` returns the derivatives of *each row*, where gmm's `gradv` returns their means. They are an
#' array of rows by moments by parameters, or for one moment a matrix of rows by parameters. Without it the engine
#' takes differences.
#'
#' The engine cannot see which columns the function reads, so leave out the rows in which they are missing, as with
#' `where = ~ !is.na(y)`. An error or a warning inside the function reaches you as it was raised.
#'
#' @name gpuestim-moments
#' @examples
#' start <- c(a = 1, b = 1)
#' sel(data = engel, moment = ~ foodexp - a * income^b, given = ~income, start = start)
#'
#' g <- function(theta, data) data$foodexp - theta[["a"]] * data$income^theta[["b"]]
#' dg <- function(theta, data) {
#'   power <- data$income^theta[["b"]]
#'   cbind(-power, -theta[["a"]] * power * log(data$income))
#' }
#' coef(sel(g, engel, given = ~income, start = start, jacobian = dg))
NULL

# A function that answers the worker's `evaluate` frames.
moment_evaluator <- function(functions) {
  if (is.null(functions)) {
    return(NULL)
  }

  moment_count <- NULL
  function(frame) {
    theta <- stats::setNames(buffer_at(frame, 0), as.character(frame$names))
    if (frame$what == "jacobian") {
      values <- functions$jacobian(theta, functions$data)
      return(checked_jacobian(values, c(functions$rows, moment_count, length(theta))))
    }

    values <- as_array(functions$moments(theta, functions$data))
    moment_count <<- moment_count %||% NCOL(values)
    checked_moments(values, functions$rows, moment_count)
  }
}

as_array <- function(values) {
  if (is.data.frame(values) || inherits(values, "Matrix")) as.matrix(values) else values
}

shape_of <- function(values) {
  dim(values) %||% length(values)
}

# Dimensions of length one do not change the order of the cells.
has_shape <- function(values, shape) {
  actual <- shape_of(values)
  is_numbers <- is.numeric(values) || is.logical(values)
  is_numbers && identical(as.double(actual[actual != 1]), as.double(shape[shape != 1]))
}

describe_values <- function(values) {
  if (!is.numeric(values)) {
    return(paste("an object of class", class(values)[[1]]))
  }
  paste(paste(shape_of(values), collapse = " x "), if (length(values) == 1) "number" else "numbers")
}

checked_moments <- function(values, rows, count) {
  if (NROW(values) != rows || !has_shape(values, c(rows, count))) {
    refuse(
      "invalid_model",
      "The moment function returned ", describe_values(values), ". It must return a number for each of the ", rows,
      " rows, or a matrix with that many rows and the same columns at every call."
    )
  }
  as.double(values)
}

checked_jacobian <- function(values, shape) {
  values <- as_array(values)
  if (!has_shape(values, shape)) {
    refuse(
      "invalid_model",
      "`jacobian` returned ", describe_values(values), ". It must return the derivatives of each row, not their ",
      "means: ", paste(shape, collapse = " x "), " numbers, for rows by moments by parameters."
    )
  }
  as.double(values)
}

# gmm's starting values need no names.
with_parameter_names <- function(values) {
  for (name in intersect(c("start", "at"), names(values))) {
    point <- values[[name]]
    if (is.numeric(point) && is.null(names(point))) {
      values[[name]] <- stats::setNames(point, paste0("theta", seq_along(point)))
    }
  }
  values
}

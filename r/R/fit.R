# From a call's arguments to a request, and from its answer to a fit.

model_arguments <- c("formula", "data", "jacobian", "smooth")

# `supplied` is the environment of the user's call.
fit_model <- function(method, supplied, call) {
  arguments <- evaluate_arguments(supplied, call)
  job <- new_job(method, with_function_first(arguments))
  fit <- new_fit(run_job(job))
  fit$call <- call
  fit$formula <- if (inherits(arguments[["formula"]], "formula")) arguments[["formula"]]
  fit$job <- job
  raise_warnings(fit)
  fit
}

# lm() takes weights = size. Here that fails, and the error should say what to write.
evaluate_arguments <- function(supplied, call) {
  columns <- names(supplied$data)
  evaluate <- function(name) {
    advise <- function(error) {
      if (any(all.vars(call[[name]]) %in% columns)) {
        refuse(
          "invalid_value", "`", name, "` cannot be evaluated: ", conditionMessage(error), ". ",
          "To use the data's columns, write a formula: ", name, " = ~", code_text(call[[name]]), "."
        )
      }
    }
    if (name %in% model_arguments) supplied[[name]] else withCallingHandlers(supplied[[name]], error = advise)
  }
  arguments <- lapply(stats::setNames(nm = names(call)[-1]), evaluate)
  arguments[!vapply(arguments, is.null, NA)]
}

# A function may be given as `moment`, like an expression.
with_function_first <- function(arguments) {
  if (!is.function(arguments[["moment"]])) {
    return(arguments)
  }
  if (!is.null(arguments[["formula"]])) {
    refuse("option_conflict", "Give either a formula or `moment`, not both.")
  }
  arguments$formula <- arguments$moment
  arguments$moment <- NULL
  arguments
}

# All that it takes to run a fit, and to run it again for a plot or a prediction.
new_job <- function(method, arguments) {
  model <- arguments[["formula"]]
  if (is.data.frame(model)) {
    refuse("invalid_value", "The formula comes first. Give the data frame second, or as `data`.")
  }

  frame <- as_frame(arguments[["data"]], "data")
  functions <- moment_functions(arguments, nrow(frame))
  values <- arguments[setdiff(names(arguments), model_arguments)]
  if (!is.null(functions)) {
    values <- with_parameter_names(values)
  }

  scope <- new_scope(frame, parameter_names(values))
  request <- list(method = method, options = encode_options(values, method, scope))
  if (is.null(functions)) {
    request$formula <- model_text(model, scope)
  } else {
    request[["function"]] <- list(jacobian = !is.null(functions$jacobian), smooth = functions$smooth)
  }
  data <- pack_columns(request, frame, scope$outside)
  list(request = request, data = data, functions = functions, row_names = own_row_names(frame))
}

# In a formula `start` names coefficients, which may be named after vectors outside the data.
parameter_names <- function(values) {
  if (is.null(values[["moment"]]) && is.null(values[["index"]])) {
    return(character())
  }
  names_in <- function(value) if (is_string(value)) trimws(strsplit(value, "=[^,]*,?")[[1]]) else names(value)
  unlist(lapply(values[intersect(c("start", "at", "null"), names(values))], names_in))
}

model_text <- function(model, scope) {
  if (inherits(model, "formula")) {
    return(formula_text(model, scope, is_terms = TRUE))
  }
  if (is_string(model)) {
    return(as_utf8(model))
  }
  if (!is.null(model)) {
    refuse_value("formula", "a formula such as y ~ x, a string, or a function of the parameters and the data")
  }
  NULL
}

moment_functions <- function(arguments, rows) {
  jacobian <- arguments[["jacobian"]]
  smooth <- arguments[["smooth"]]
  if (!is.function(arguments[["formula"]])) {
    if (!is.null(jacobian) || !is.null(smooth)) {
      refuse("not_applicable", "`jacobian` and `smooth` go with a moment function. Leave them out.")
    }
    return(NULL)
  }

  if (!is.null(jacobian) && !is.function(jacobian)) {
    refuse_value("jacobian", "a function of the parameters and the data")
  }
  smooth <- smooth %||% TRUE
  if (!isTRUE(smooth) && !isFALSE(smooth)) {
    refuse_value("smooth", "TRUE or FALSE")
  }
  list(moments = arguments$formula, jacobian = jacobian, smooth = smooth, data = arguments$data, rows = rows)
}

run_job <- function(job, figures = FALSE) {
  header <- c(list(type = "fit", figures = figures), job$request, job$data$fields)
  ask(header, job$data$buffers, moment_evaluator(job$functions))
}

new_fit <- function(answer) {
  fit <- jsonlite::parse_json(answer$json, simplifyVector = TRUE)
  fit$estimates <- estimate_table(fit$coefficients)
  terms <- fit$estimates$name
  fit$coefficients <- stats::setNames(fit$estimates$estimate, terms)
  covariance <- if (length(fit$covariance) > 0) as.double(unlist(fit$covariance)) else NA_real_
  fit$covariance <- matrix(covariance, length(terms), length(terms), dimnames = list(terms, terms))
  fit$warnings <- as.character(fit$warnings)
  fit$warning_codes <- as.character(fit$warning_codes)
  fit$notes <- as.character(fit$notes)

  row_values <- lapply(answer$row_values, function(column) buffer_at(answer, column$buffer))
  names(row_values) <- vapply(answer$row_values, function(column) column$name, "")
  fit$rows <- list2DF(row_values)
  fit$json <- answer$json
  fit$text <- answer$summary

  # An environment, so that predict() can note a new handle when the worker has forgotten this one.
  if (!is.null(answer$handle)) {
    fit$in_worker <- list2env(list(handle = answer$handle), parent = emptyenv())
  }
  structure(fit, class = c(paste0("gpuestim_", fit$method, "_fit"), "gpuestim"))
}

# The JSON's empty lists and nulls have no type.
estimate_table <- function(parsed) {
  figures <- c("estimate", "std_error", "p_value", "ci_low", "ci_high")
  columns <- lapply(stats::setNames(nm = figures), function(figure) as.double(parsed[[figure]]))
  list2DF(c(list(name = as.character(parsed[["name"]])), columns))
}

# A fit repeats exactly, so what was not kept can be had by running it again. Gives the worker's answer.
run_again <- function(fit, figures = FALSE, level = NULL) {
  job <- fit$job
  job$request$options$checkpoint <- NULL
  job$request$options$level <- level %||% job$request$options[["level"]]
  answer <- run_job(job, figures)

  landmarks <- function(one) c(one$n, one$coefficients, one$diagnostics$statistic)
  if (!isTRUE(all.equal(landmarks(fit), landmarks(new_fit(answer)), tolerance = 1e-5))) {
    refuse(
      "invalid_data",
      "This needs the fit to be repeated, and it no longer gives the same estimates: its data, its moment function ",
      "or the engine has changed. Fit the model again."
    )
  }
  answer
}

# R's arguments as the worker's options. The worker checks their values and holds their defaults.

encode_options <- function(values, method, scope) {
  declared <- declared_methods()[[method]]
  encoded <- stats::setNames(list(), character())
  for (name in names(values)) {
    encoded[[name]] <- encode_option(values[[name]], name, declared[[name]]$kind, scope)
  }

  # The worker stays in the folder where it started.
  if (is_string(encoded[["checkpoint"]])) {
    folder <- normalizePath(dirname(encoded$checkpoint), mustWork = FALSE)
    encoded$checkpoint <- file.path(folder, basename(encoded$checkpoint))
  }
  encoded
}

encode_option <- function(value, name, kind, scope) {
  if (is_string(value)) {
    return(as_utf8(value))
  }
  if (length(value) == 0) {
    refuse("invalid_value", "`", name, "` is empty. Leave it out, or give NULL, for its default.")
  }
  switch(kind,
    text = ,
    names = encode_columns(value, name, kind, scope),
    texts = encode_expressions(value, name, scope),
    values = encode_values(value, name),
    bounds = encode_bounds(value, name),
    encode_plain(value, name)
  )
}

refuse_value <- function(name, wanted) {
  refuse("invalid_value", "`", name, "` must be ", wanted, ".")
}

is_one_sided <- function(value) {
  inherits(value, "formula") && length(value) == 2
}

encode_columns <- function(value, name, kind, scope) {
  if (is_one_sided(value)) {
    return(encode_formula(value, name, kind, scope))
  }

  is_list_of_names <- is.character(value) && !anyNA(value) && all(as_utf8(value) %in% scope$own_names)
  if (is.atomic(value) && length(value) == scope$rows && !is_list_of_names) {
    column <- utils::tail(make.unique(c(scope$own_names, names(scope$outside), name)), 1)
    add_column(scope, column, value)
    return(column)
  }
  if (kind == "names" && is.character(value) && !anyNA(value)) {
    return(as_utf8(value))
  }
  refuse_value(name, paste("a formula such as ~x, a string, or a vector of", scope$rows, "values, one for each row"))
}

encode_formula <- function(formula, name, kind, scope) {
  is_lone_time <- name == "time" && is.name(formula[[2]])
  if (is_lone_time || name %in% c("cluster", "exact", "freq", "panel", "weights")) {
    return(column_names(formula, name, scope))
  }
  if (kind == "names") term_texts(formula, scope) else formula_text(formula, scope, is_terms = name == "controls")
}

encode_expressions <- function(value, name, scope) {
  encode_one <- function(item) {
    if (is_one_sided(item) && name == "moment") {
      return(formula_text(item, scope, is_terms = FALSE))
    }
    if (!is_string(item)) {
      refuse_value(name, if (name == "moment") "formulas such as ~ y - a - b*x, or strings" else "strings")
    }
    as_utf8(item)
  }
  items <- if (is.vector(value)) value else list(value)
  vapply(items, encode_one, "", USE.NAMES = FALSE)
}

has_distinct_names <- function(value) {
  labels <- names(value)
  !is.null(labels) && !anyNA(labels) && all(labels != "") && anyDuplicated(labels) == 0
}

encode_values <- function(value, name) {
  is_number <- function(item) is.numeric(item) && length(item) == 1 && is.finite(item)
  if (!is.vector(value) || !has_distinct_names(value) || !all(vapply(value, is_number, NA))) {
    refuse_value(name, "finite numbers, each with its own name, as in c(a = 1, b = 2)")
  }
  stats::setNames(lapply(value, as.double), as_utf8(names(value)))
}

encode_bounds <- function(value, name) {
  is_pair <- function(item) is.numeric(item) && length(item) == 2 && !isTRUE(item[[1]] >= item[[2]])
  if (!is.list(value) || !has_distinct_names(value) || !all(vapply(value, is_pair, NA))) {
    refuse_value(name, "a named list of rising pairs, as in list(a = c(0, 1), b = c(0, Inf))")
  }
  stats::setNames(lapply(value, as.double), as_utf8(names(value)))
}

# JSON would turn a missing or infinite value into null, which asks for the default.
encode_plain <- function(value, name) {
  if (!is.atomic(value)) {
    refuse("invalid_value", "`", name, "` cannot be a ", class(value)[[1]], ".")
  }
  if (anyNA(value) || any(is.infinite(value))) {
    refuse("invalid_value", "`", name, "` cannot be missing or infinite. Leave it out for its default.")
  }
  as.vector(value)
}

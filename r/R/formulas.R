# Formulas as text. The engine parses them; R adds only what they take from their environments.

# What a call's formulas may refer to. `outside` collects the columns that are not in the data.
new_scope <- function(frame, parameters) {
  scope <- new.env(parent = emptyenv())
  scope$frame <- frame
  scope$own_names <- c(as_utf8(names(frame)), as_utf8(parameters))
  scope$rows <- nrow(frame)
  scope$outside <- list()
  scope
}

formula_text <- function(formula, scope, is_terms) {
  code <- if (length(formula) == 2) formula[[2]] else as.call(as.list(formula))
  code_text(resolve(code, environment(formula), scope, is_terms))
}

# The texts of a, b and c in ~ a + b + c.
term_texts <- function(formula, scope) {
  code <- resolve(formula[[2]], environment(formula), scope, is_terms = TRUE)
  vapply(summands(code), code_text, "")
}

summands <- function(code) {
  if (is.call(code) && identical(code[[1]], quote(`+`)) && length(code) == 3) {
    return(c(summands(code[[2]]), summands(code[[3]])))
  }
  list(code)
}

# For the options that the engine takes as columns, not as terms. What is more than a name is computed here.
column_names <- function(formula, option, scope) {
  is_grouping <- !option %in% c("weights", "freq")
  name_of <- function(code) {
    if (is.name(code)) {
      return(as_utf8(resolve_name(code, environment(formula), scope, is_terms = TRUE)))
    }
    name <- code_text(code)
    add_column(scope, name, computed_column(code, environment(formula), scope, option, is_grouping))
    name
  }
  vapply(if (is_grouping) summands(formula[[2]]) else list(formula[[2]]), name_of, "")
}

computed_column <- function(code, home, scope, option, is_grouping) {
  operator <- if (is.call(code)) code_text(code[[1]]) else ""
  operator <- gsub("`", "", operator, fixed = TRUE)
  if (is_grouping && operator %in% c("^", ":")) {
    sides <- lapply(as.list(code)[-1], computed_column, home, scope, option, is_grouping)
    return(pairs_of(sides[[1]], sides[[2]]))
  }
  if (is_grouping && operator %in% term_operators) {
    refuse_value(option, "columns with + between them. Write a^b for the pairs of two")
  }

  values <- eval(code, scope$frame, home)
  if (!is.atomic(values) || length(values) != scope$rows) {
    refuse("invalid_value", "In `", option, "`, ", code_text(code), " does not have a value for each row.")
  }
  values
}

pairs_of <- function(first, second) {
  codes <- function(values) {
    exact <- if (inherits(values, "integer64")) as.character(values) else values
    replace(match(exact, exact), is.na(values) | exact %in% "", NA)
  }
  (codes(first) - 1) * length(second) + codes(second)
}

term_operators <- c("~", "|", "+", "-", "*", "/", ":", "^", "(", "%in%")

# Looks up the names that the data lack. A vector with a value for each row becomes a column, and a shorter one a
# constant. Among terms a constant would change the model, as k = 0 would in y ~ x + k, so there it stays a name.
resolve <- function(code, home, scope, is_terms) {
  if (is.name(code)) {
    return(resolve_name(code, home, scope, is_terms))
  }
  if (!is.call(code) || identical(code[[1]], quote(`$`))) {
    return(code)
  }

  is_terms <- is_terms && is.name(code[[1]]) && as.character(code[[1]]) %in% term_operators
  for (k in seq_along(code)[-1]) {
    if (is.language(code[[k]]) && !identical(as.character(code[[k]]), "")) {
      code[[k]] <- resolve(code[[k]], home, scope, is_terms)
    }
  }
  code
}

resolve_name <- function(symbol, home, scope, is_terms) {
  name <- as.character(symbol)
  if (is.null(home) || as_utf8(name) %in% scope$own_names) {
    return(symbol)
  }

  value <- get0(name, home)
  if (!is.atomic(value) || length(value) == 0) {
    return(symbol)
  }
  if (length(value) == scope$rows) {
    add_column(scope, name, value)
    return(symbol)
  }
  if (is_terms) symbol else as_constant(value)
}

add_column <- function(scope, name, values) {
  known <- scope$outside[[name]]
  if (!is.null(known) && !identical(known, values)) {
    refuse("invalid_model", "Two formulas mean different vectors by '", name, "'. Put them in the data.")
  }
  scope$outside[[name]] <- values
}

as_constant <- function(value) {
  if (inherits(value, c("factor", "Date", "integer64"))) {
    return(as.character(value))
  }
  if (inherits(value, "POSIXct")) {
    return(format(value, "%Y-%m-%d %H:%M:%S", tz = "UTC"))
  }

  value <- as.vector(unclass(value))
  is_negative <- is.numeric(value) && isTRUE(value < 0)
  if (is_negative) call("(", value) else value
}

code_text <- function(code) {
  precision <- if (has_long_number(code)) "digits17"
  lines <- deparse(code, width.cutoff = 500L, backtick = TRUE, control = precision)
  as_utf8(unescape(paste(trimws(lines), collapse = " ")))
}

# deparse() rounds to 15 digits. With 17 it loses nothing, but would name a coefficient I(x>0.29999999999999999).
has_long_number <- function(code) {
  if (is.call(code)) {
    return(any(vapply(as.list(code), has_long_number, NA)))
  }
  if (!is.double(code)) {
    return(FALSE)
  }
  finite <- code[is.finite(code)]
  any(as.double(sprintf("%.15g", finite)) != finite)
}

# Under the C locale, deparse() writes each byte of a letter outside ASCII as an octal escape.
unescape <- function(text) {
  places <- gregexpr("(\\\\[23][0-7]{2})+", text)
  if (places[[1]][[1]] < 0) {
    return(text)
  }
  as_bytes <- function(escapes) rawToChar(as.raw(strtoi(strsplit(escapes, "\\", fixed = TRUE)[[1]][-1], 8L)))
  regmatches(text, places) <- list(vapply(regmatches(text, places)[[1]], as_bytes, ""))
  text
}

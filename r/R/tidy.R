#' Fits as data frames, for broom and modelsummary
#'
#' These are methods of `broom::tidy()` and `broom::glance()`. Through them `modelsummary::modelsummary()` sets a fit
#' beside those of other packages; see [common_terms()].
#'
#' @param x A fit.
#' @param conf.int Whether to add the intervals.
#' @param conf.level Their level; the fit's unless given.
#' @param component `"coefficients"`, or for [sls()] `"marginal_effects"`.
#' @param exponentiate Whether to give the exponentials of the estimates and of the intervals' ends.
#' @param ... Not used.
#' @return `tidy()` gives a data frame with a row for each term. For [weakiv()] it has a row for each test, and with
#'   `conf.int` for each piece of that test's set. `glance()` gives one row, with the same columns for every fit.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- sel(y ~ 1 | firm + year | x ~ z, uneven, cluster = ~firm)
#' generics::tidy(fit, conf.int = TRUE)
#' generics::glance(fit)
#' @exportS3Method generics::tidy
tidy.gpuestim <- function(
  x, conf.int = FALSE, conf.level = x$level, component = "coefficients", exponentiate = FALSE, ...
) {
  refuse_new_variance(...)
  parts <- c(coefficients = "estimates", marginal_effects = if (x$method == "sls") "marginal_effects")
  if (!isTRUE(component %in% names(parts))) {
    refuse_value("component", paste0("\"", names(parts), "\"", collapse = " or "))
  }

  estimates <- estimate_table(x[[parts[[component]]]])
  table <- data.frame(
    term = estimates$name,
    estimate = estimates$estimate,
    std.error = estimates$std_error,
    statistic = estimates$estimate / estimates$std_error,
    p.value = estimates$p_value
  )
  if (conf.int) {
    ends <- unname(interval_ends(x, parts[[component]], conf.level))
    table$conf.low <- ends[, 1]
    table$conf.high <- ends[, 2]
  }
  if (exponentiate) {
    columns <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[columns] <- exp(table[columns])
  }
  table
}

#' @rdname tidy.gpuestim
#' @exportS3Method generics::tidy
tidy.gpuestim_weakiv_fit <- function(x, conf.int = FALSE, conf.level = x$level, ...) {
  refuse_new_variance(...)
  tests <- unique(c(x$tests$name, x$confidence_sets$name))
  places <- match(tests, x$tests$name)
  table <- data.frame(
    term = rep(x$parameter, length(tests)),
    test = tests,
    statistic = as.double(x$tests$statistic)[places],
    p.value = as.double(x$tests$p_value)[places]
  )
  if (!conf.int) {
    return(table)
  }

  sets <- confidence_sets(x, conf.level)
  pieces <- lapply(tests, function(test) if (NROW(sets[[test]]) > 0) sets[[test]] else matrix(NA_real_, 1, 2))
  ends <- unname(do.call(rbind, pieces))
  table <- table[rep(seq_along(tests), vapply(pieces, nrow, 0L)), ]
  data.frame(table, conf.low = ends[, 1], conf.high = ends[, 2], row.names = NULL)
}

#' @rdname tidy.gpuestim
#' @exportS3Method generics::glance
glance.gpuestim <- function(x, ...) {
  diagnostic <- function(name, figure) {
    as.double(x$diagnostics[[figure]])[match(name, x$diagnostics$name)]
  }

  # The names are those that modelsummary knows.
  data.frame(
    estimator = x$method,
    nobs = x$n,
    df.residual = df.residual.gpuestim(x),
    vcov.type = variance_label(x),
    statistic.Weak.instrument = diagnostic("first_stage_f", "statistic"),
    converged = x$converged
  )
}

# In the words that modelsummary uses for fixest's fits.
variance_label <- function(fit) {
  if (length(fit$cluster_columns) > 0) {
    return(paste("by:", paste(fit$cluster_columns$name, collapse = " & ")))
  }
  if (!is.null(fit$hac_lags)) {
    return(paste0("HAC (L=", fit$hac_lags, ")"))
  }
  if (identical(fit[["se"]], "robust")) "Heteroskedasticity-robust" else fit[["se"]] %||% NA_character_
}

#' @exportS3Method modelsummary::glance_custom
glance_custom.gpuestim <- function(x, ...) {
  effects <- as.character(x$absorbed$name)
  list2DF(stats::setNames(as.list(rep("X", length(effects))), sprintf("FE: %s", effects)), nrow = 1)
}

#' One spelling for the terms of several packages
#'
#' A regressor that is `educ` here is `fit_educ` in fixest, and `region[south]` is `regionsouth` there and in `lm()`.
#' Give this function to modelsummary as `coef_rename`, and such terms share a row.
#'
#' @param terms The names of coefficients.
#' @return Their common spellings, named by `terms`.
#' @examples
#' common_terms(c("educ", "fit_educ", "log(age+1)", "log(age + 1)", "region[south]", "regionsouth"))
#' @examplesIf requireNamespace("modelsummary", quietly = TRUE) && requireNamespace("fixest", quietly = TRUE)
#' model <- y ~ 1 | firm + year | x ~ z
#' fits <- list(SEL = sel(model, uneven, cluster = ~firm), `2SLS` = fixest::feols(model, uneven, cluster = ~firm))
#' modelsummary::modelsummary(fits, coef_rename = common_terms, output = "data.frame")
#' @export
common_terms <- function(terms) {
  common <- gsub("`", "", terms, fixed = TRUE)

  # fixest: fit_x, I(I(x^2)), and year::2005 for i(year).
  common <- sub("^fit_", "", common)
  common <- gsub("I\\((I\\([^()]*\\))\\)", "\\1", common)
  common <- gsub("::", "", common, fixed = TRUE)

  # R: a logical's TRUE, and spaces inside brackets.
  common <- gsub("\\[?TRUE\\]?(?=:|$)", "", common, perl = TRUE)
  common <- gsub(" (?=[^()]*[()])(?=.*\\))", "", common, perl = TRUE)

  # This package: i(year)[2005] and region[south].
  common <- gsub("\\bi\\(([^(),]*)[^()]*\\)\\[", "\\1[", common, perl = TRUE)
  common <- gsub("\\[(.*?)\\](?=:|$)", "\\1", common, perl = TRUE)
  stats::setNames(vapply(common, with_sorted_factors, ""), terms)
}

# R may name a:b as b:a, by where each first stands in the formula. A colon in a level or in brackets is no product.
with_sorted_factors <- function(term) {
  factors <- strsplit(term, ":", fixed = TRUE)[[1]]
  is_whole <- grepl("^[[:alpha:].]", factors) & nchar(gsub("[^(]", "", factors)) == nchar(gsub("[^)]", "", factors))
  if (all(is_whole)) paste(sort(factors, method = "radix"), collapse = ":") else term
}

#' A table for a paper
#'
#' Sets fits side by side as journals do, with rows for absorbed effects, clusters, first-stage F statistics and tests.
#' Their warnings stand beneath. The LaTeX needs no package. To include other packages' fits, see [common_terms()].
#'
#' @param ... Fits, or one list of them. Their names head the columns.
#' @param format `"txt"`, `"md"`, `"tex"` or `"csv"`.
#' @param keep,drop The coefficients to show, in this order, or to leave out. A factor's name stands for all its
#'   levels, and `*` for any text.
#' @param labels Words for coefficients, absorbed effects, weights and clusters, as in `c(educ = "Schooling")`.
#' @param digits The significant digits of the standard errors; 3 unless given.
#' @return The table's lines, which print as they are. Save them with `writeLines()`.
#' @examples
#' model <- y ~ 1 | firm + year | x ~ z
#' paper_table(`2SLS` = tsls(model, uneven, cluster = ~firm), SEL = sel(model, uneven, cluster = ~firm))
#' @export
paper_table <- function(..., format = "txt", keep = NULL, drop = NULL, labels = NULL, digits = NULL) {
  fits <- list(...)
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) {
    fits <- fits[[1]]
  }
  if (length(fits) == 0 || !all(vapply(fits, inherits, NA, "gpuestim"))) {
    refuse("invalid_value", "paper_table() takes this package's fits. For a table with others, use modelsummary.")
  }
  if (!is.null(labels) && !has_distinct_names(labels)) {
    refuse_value("labels", "texts, each with its own name, as in c(educ = \"Schooling\")")
  }

  headings <- names(fits)
  if (!is.null(headings)) {
    headings <- as_utf8(ifelse(headings == "", paste0("(", seq_along(fits), ")"), headings))
  }
  request <- list(
    type = "table", fits = vapply(fits, function(fit) fit$json, "", USE.NAMES = FALSE), names = headings,
    format = format, keep = keep, drop = drop, labels = if (!is.null(labels)) as.list(labels), digits = digits
  )
  structure(strsplit(ask(request)$text, "\r?\n")[[1]], class = "gpuestim_table")
}

#' @export
print.gpuestim_table <- function(x, ...) {
  writeLines(x)
  invisible(x)
}

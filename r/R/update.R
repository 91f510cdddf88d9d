#' Fit again, with changes
#'
#' @param object A fit.
#' @param formula A new formula. A dot in it stands for that side of the old one, if neither has a `|`.
#' @param ... Arguments to change. `NULL` restores a default.
#' @param evaluate If `FALSE`, the call is returned and not run.
#' @return A [fit][gpuestim-fit].
#' @examples
#' fit <- tsls(y ~ 1 | firm + year | x ~ z, uneven)
#' update(fit, cluster = ~firm)
#' @export
update.gpuestim <- function(object, formula, ..., evaluate = TRUE) {
  call <- object$call
  if (!missing(formula)) {
    call$formula <- updated_formula(object[["formula"]], formula)
  }
  changes <- match.call(expand.dots = FALSE)$...
  if (length(changes) > 0 && !has_distinct_names(changes)) {
    refuse("invalid_value", "Name each argument that is to change, as in update(fit, cluster = ~firm).")
  }

  call <- as.call(utils::modifyList(as.list(call), as.list(changes)))
  if (evaluate) eval(call, parent.frame()) else call
}

# R's own rule knows nothing of parts. With it, . ~ . + w would make w an instrument of y ~ 1 | x ~ z.
updated_formula <- function(old, new) {
  if (!inherits(new, "formula") || !"." %in% all.vars(new)) {
    return(new)
  }
  if (is.null(old) || "|" %in% c(all.names(old), all.names(new))) {
    refuse("invalid_value", "A dot stands only for a side of a formula without |. Give the whole new formula.")
  }
  stats::update.formula(old, new)
}

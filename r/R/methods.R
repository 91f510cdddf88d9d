# The help pages of the methods. Their functions and options are generated, in signatures.R.

#' @section Where to begin:
#' Put [sel()] where you would put two-stage least squares, with the formula that fixest takes. [tsls()] gives that
#' estimator itself, and [weakiv()] tests that hold however weak the instruments are. [smd()] also fits quantiles, and
#' [sls()] single-index models. See [gpuestim-formulas] for how to state a model, and [gpuestim-fit] for the result.
#' @useDynLib gpuestim, .registration = TRUE
#' @importFrom stats coef confint df.residual fitted model.frame nobs predict residuals update vcov weights
#' @keywords internal
"_PACKAGE"

#' Formulas and columns
#'
#' | formula | meaning |
#' |---|---|
#' | `y ~ x + w` | Conditions on the regressors. |
#' | `y ~ x + w \| z + w` | Conditions on all that follows the bar, as in ivreg. |
#' | `y ~ w \| firm + year \| x ~ z` | Controls, absorbed effects and instruments, as in fixest. |
#'
#' Write `1` if there are no controls, and leave out the middle part if there are no effects. **fixest's `y ~ x | firm`
#' is the second form here**, in which `firm` is an instrument. For effects without instruments, write
#' `y ~ x, absorb = ~firm`.
#'
#' The engine computes the terms, and knows `a:b`, `a*b`, `I()`, `factor()`, `poly()`, `i()`, `lag()` and the usual
#' functions of a number. Make a column of anything else, such as `scale(x)`. The manual's page `docs/formulas.md` has
#' the full list. A name that the data lack is looked up where the formula was written: it may be a vector with a
#' value for each row, or a constant inside a function, as in `I(x > cutoff)`.
#'
#' @section Columns:
#' | column | is read as |
#' |---|---|
#' | number, logical | a number; `TRUE` is 1 |
#' | factor, ordered or not | categories, whose base is the first level in use |
#' | character | categories in ordinal order, where capitals come first; `""` is missing |
#' | `integer64` | a number, and exactly as an identifier |
#' | `Date`, `POSIXct` | a date or a time, for `time` and for conditions such as `day >= "2020-06-01"`, in UTC |
#' | haven's labelled numbers | numbers, as in `lm()`; `haven::as_factor()` makes categories |
#'
#' A row is dropped if it misses a column in use, and a note counts such rows.
#'
#' @name gpuestim-formulas
#' @examples
#' cutoff <- 8
#' tsls(lwage ~ I(exper > cutoff) + black | region | educ ~ nearc4, card, where = ~ age < 33)
NULL

#' Smoothed empirical likelihood
#'
#' Estimates a model whose moments have mean zero given some variables, by a kernel-weighted empirical likelihood
#' around each row. It gains on two-stage least squares where the errors' spread varies with the instruments, or the
#' first stage is curved.
#'
#' @param formula The model, as a formula or a string; see [gpuestim-formulas]. Or a function of the parameters and the
#'   data; see [gpuestim-moments]. Leave it out beside `moment`.
#' @param data A data frame, such as a tibble or a data.table; or a matrix or a list of columns.
#' @param ... Must be empty. Options are given by their full names, and one that is `NULL` has the engine's default.
#' @param jacobian With a moment function, one that gives its derivatives.
#' @param smooth With a moment function, `FALSE` if the moments jump. Only [smd()] takes those.
#' @return A [fit][gpuestim-fit]. Reasons to doubt it are raised as [warnings][gpuestim-conditions].
#' @references Kitamura, Tripathi and Ahn (2004), *Empirical likelihood-based inference in conditional moment
#'   restriction models*.
#' @family methods
#' @name sel
#' @examples
#' sel(lwage ~ exper + expersq + black + smsa + south + smsa66 | region | educ ~ nearc4, card)
#'
#' sel(y ~ 1 | firm + year | x ~ z, uneven, cluster = ~firm)
#'
#' sel(foodexp ~ income, engel, test = "income = 0.6", ci = "profile")
NULL

#' The local Cressie-Read family, and local GMM
#'
#' The relatives of [sel()], which is the member with `gamma = -1`. This is the command line's `local`.
#'
#' @inheritParams sel
#' @inherit sel return
#' @references Smith (2007), *Efficient information theoretic inference for conditional moment restrictions*.
#' @family methods
#' @name local_gel
#' @examples
#' local_gel(foodexp ~ income, engel, gamma = "et")
#'
#' local_gel(
#'   data = euler, moment = ~ beta * rate * growth^(-gamma) - 1,
#'   given = ~ growth_lag + rate_lag, start = c(beta = 1, gamma = 1)
#' )
NULL

#' Smooth minimum distance
#'
#' Minimises a kernel-weighted sum of the products of different rows' moments. It fits means and quantiles.
#'
#' @inheritParams sel
#' @inherit sel return
#' @references Lavergne and Patilea (2013), *Smooth minimum distance estimation and testing with conditional estimating
#'   equations*.
#' @family methods
#' @name smd
#' @examples
#' smd(y ~ 1 | firm + year | x ~ z, uneven, cluster = ~firm, efficient = TRUE)
#'
#' smd(foodexp ~ income, engel, quantile = 0.5)
NULL

#' Single-index models
#'
#' Semiparametric least squares for a mean that is an unknown function of one index. The first regressor's coefficient
#' is held at 1, and is not among those returned. The fit's `marginal_effects` has the average effects.
#'
#' @param formula The outcome and the regressors, as in `y ~ x1 + x2`. Beside `index`, the outcome alone: `~y`.
#' @inheritParams sel
#' @inherit sel return
#' @references Ichimura (1993), *Semiparametric least squares (SLS) and weighted SLS estimation of single-index models*.
#' @family methods
#' @name sls
#' @examples
#' fit <- sls(y ~ x1 + x2 + x3 + x4, single_index)
#' fit
#' predict(fit, head(single_index))
NULL

#' Tests that survive weak instruments
#'
#' Tests one parameter, and gives confidence sets that keep their level however weak the instruments are. A linear model
#' gets the Anderson-Rubin, Kleibergen and conditional likelihood ratio tests beside Jun and Pinkse's.
#'
#' @inheritParams sel
#' @return A [fit][gpuestim-fit] with no estimates. Its `tests` has the tests, and [confint()][confint.gpuestim] gives
#'   the sets.
#' @references Jun and Pinkse (2007), *Weak identification and conditional moment restrictions*.
#' @family methods
#' @name weakiv
#' @examples
#' fit <- weakiv(y ~ c | x ~ z1 + z2 + z3, weak, null = c(x = 1))
#' fit
#' confint(fit, test = "anderson_rubin")
NULL

#' Two-stage least squares and other familiar estimators
#'
#' `iv()` gives two-stage or ordinary least squares, optimal-instrument IV (`"knn"`, `"kernel"`), or the estimator of
#' Dominguez and Lobato (`"dl"`). `tsls()` is `iv()` with the first of these. In a model with controls it gives the
#' estimates and standard errors of `fixest::feols()`, with `vcov = "hetero"` unless you cluster.
#'
#' @inheritParams sel
#' @inherit sel return
#' @family methods
#' @name iv
#' @examples
#' tsls(lwage ~ exper + expersq + black + smsa + south + smsa66 | region | educ ~ nearc4, card)
#'
#' iv(y ~ x, uneven, method = "ols", absorb = ~ firm + year, cluster = ~firm)
NULL

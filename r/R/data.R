#' Wages, schooling and college proximity
#'
#' @format 3,010 young men. `lwage` is the log wage, `educ` the years of schooling, and `nearc2` and `nearc4` say
#'   whether he grew up near a two-year or a four-year college. `age`, `exper`, `expersq`, `black`, `smsa`, `south`,
#'   `smsa66` and `region` are controls. `noise1` and `noise2` are simulated.
#' @source Card (1995), from the US National Longitudinal Survey of Young Men.
"card"

#' Income and food expenditure
#'
#' @format 235 Belgian households, with `income` and `foodexp`.
#' @source Engel (1857), as used by Koenker and Bassett (1982). Public domain.
"engel"

#' US consumption growth and real interest
#'
#' @format Quarters from 1959 to 2009, with `year`, `quarter`, the gross rates `growth` and `rate`, and their lags
#'   `growth_lag` and `rate_lag`.
#' @source Computed from series of the Federal Reserve Bank of St. Louis. Public domain.
"euler"

#' A simulated single-index model
#'
#' @format The outcome `y`, the regressors `x1` to `x4`, and weights `w`.
#' @source Simulated for this project.
"single_index"

#' A simulated panel with uneven errors
#'
#' @format 200 firms over four years: `firm`, `year`, the outcome `y`, the endogenous `x` and its instrument `z`. The
#'   errors spread more as `z` rises, and the true slope is 1.
#' @source Simulated for this project.
"uneven"

#' Simulated instruments that act nonlinearly
#'
#' @format The outcome `y`, the endogenous `x`, the instruments `z1` to `z3`, and the control `c`.
#' @source Simulated for this project.
"weak"

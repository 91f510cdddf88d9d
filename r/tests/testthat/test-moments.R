start <- c(a = 1, b = 0.8)
curve <- function(theta, data) data$foodexp - theta[["a"]] * data$income^theta[["b"]]
fit_curve <- function(moments, ...) sel(moments, engel, given = ~income, start = start, ...)

test_that("a function gives the fit of the same expression", {
  expected <- sel(data = engel, moment = ~ foodexp - a * income^b, given = ~income, start = start)
  expect_same_fit(fit_curve(curve), expected, tolerance = 1e-5)
  expect_same_fit(sel(data = engel, moment = curve, given = ~income, start = start), expected, tolerance = 1e-5)
})

test_that("a Jacobian is used, with several moments and with rows left out", {
  calls <- 0
  moments <- function(theta, data) {
    error <- data[, "y"] - theta[1] - theta[2] * data[, "x"]
    cbind(error, error^2 - theta[3])
  }
  jacobian <- function(theta, data) {
    calls <<- calls + 1
    error <- moments(theta, data)[, 1]
    ones <- rep(1, nrow(data))
    array(c(-ones, -2 * error, -data[, "x"], -2 * error * data[, "x"], 0 * ones, -ones), c(nrow(data), 2, 3))
  }

  data <- as.matrix(weak)
  data[5, "y"] <- NA
  fit <- quietly(smd(moments, data, given = ~z1, start = c(0, 1, 1), jacobian = jacobian, where = ~ !is.na(y)))
  written <- list(~ y - a - b * x, ~ (y - a - b * x)^2 - v)
  expected <- quietly(smd(data = data, moment = written, given = ~z1, start = c(a = 0, b = 1, v = 1)))
  expect_same_fit(fit, expected, tolerance = 1e-6)
  expect_named(coef(fit), c("theta1", "theta2", "theta3"))
  expect_identical(dim(residuals(fit)), c(nrow(weak) - 1L, 2L))
  expect_gt(calls, 0)
})

test_that("moments may jump", {
  below <- function(theta, data) (data$foodexp <= theta[["a"]] + theta[["b"]] * data$income) - 0.5
  fit <- smd(below, engel, given = ~income, start = c(a = 50, b = 0.5), smooth = FALSE)
  expect_equal(coef(fit)[["b"]], coef(smd(foodexp ~ income, engel, quantile = 0.5))[["income"]], tolerance = 0.05)
})

test_that("an error in the function arrives as it was raised, and the worker goes on", {
  worker <- engine_info()$pid
  mine <- errorCondition("Out of cheese.", class = "my_error", detail = 42)
  calls <- 0
  fails_later <- function(theta, data) {
    calls <<- calls + 1
    if (calls == 5) stop(mine)
    curve(theta, data)
  }
  expect_identical(tryCatch(fit_curve(fails_later), error = identity), mine)
  expect_identical(tryCatch(fit_curve(curve, jacobian = function(...) stop(mine)), error = identity), mine)
  expect_warning(tryCatch(fit_curve(function(...) stop(warning("Careful."))), error = identity), "Careful.")
  expect_true(fit_curve(curve)$converged)
  expect_identical(engine_info()$pid, worker)
})

test_that("values of the wrong shape are refused", {
  expect_error(fit_curve(function(...) 1), "235 rows", class = "gpuestim_invalid_model")
  expect_error(fit_curve(function(...) t(curve(...))), "1 x 235", class = "gpuestim_invalid_model")
  expect_error(fit_curve(function(...) "a"), "character", class = "gpuestim_invalid_model")
  expect_error(fit_curve(curve, jacobian = function(...) c(1, 2)), "not their means", class = "gpuestim_invalid_model")
})

test_that("a function may itself fit a model", {
  inner <- NULL
  nested <- function(theta, data) {
    inner <<- inner %||% iv(foodexp ~ income, data)
    curve(theta, data)
  }
  expect_same_fit(fit_curve(nested), fit_curve(curve))
  expect_same_fit(inner, iv(foodexp ~ income, engel))
})

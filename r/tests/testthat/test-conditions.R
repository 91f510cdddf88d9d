test_that("an error has the class of its code", {
  error <- expect_error(sel(foodexp ~ incme, engel), "income", class = "gpuestim_unknown_column")
  expect_s3_class(error, c("gpuestim_unknown_column", "gpuestim_input_error", "gpuestim_error", "error", "condition"),
    exact = TRUE
  )
  expect_identical(error$code, "unknown_column")
  expect_error(sel(foodexp ~ income, engel, device = "cuda:99"), class = "gpuestim_device_error")
})

test_that("a warning has the class of its code, and advises R's functions", {
  expect_warning(tsls(y ~ c | x ~ z1 + z2 + z3, weak), "weakiv()", fixed = TRUE, class = "gpuestim_weak_instruments")
})

test_that("messages name R's arguments", {
  error <- expect_error(sel(foodexp ~ income, engel, spec_region = ~ income > 0), class = "gpuestim_input_error")
  expect_match(conditionMessage(error), "spec_test")
  expect_no_match(conditionMessage(error), "--")
})

test_that("a bad argument is never ignored", {
  model <- foodexp ~ income
  expect_error(sel(model, engel, clustr = ~income), "Did you mean `cluster`", class = "gpuestim_not_applicable")
  expect_error(sel(model, engel, subset = income > 0), "`where`", class = "gpuestim_not_applicable")
  expect_error(sel(model, engel, "hetero"), "without names", class = "gpuestim_not_applicable")
  expect_error(sel(model, engel, jacobian = identity), class = "gpuestim_not_applicable")

  bad <- list(
    bandwidth = NA, bandwidth = Inf, bandwidth = -1, bandwidth = numeric(), kernel = "round", kernel = mean,
    spec_test = 2, seed = 1.5, level = c(0.9, 0.95), start = 1, start = c(income = NA), bounds = c(0, 1),
    bounds = list(income = c(Inf, Inf)), weights = 1:3, cluster = character(), test = 1
  )
  for (k in seq_along(bad)) {
    expect_error(do.call(sel, c(list(model, engel), bad[k])), class = "gpuestim_input_error", info = deparse(bad[k]))
  }
})

test_that("standard errors cannot seem to change after the fit", {
  fit <- tsls(y ~ c | x ~ z, firms)
  expect_error(summary(fit, cluster = ~firm), class = "gpuestim_not_applicable")
  expect_error(vcov(fit, cluster = ~firm), class = "gpuestim_not_applicable")
  expect_error(vcov(fit, ~firm), class = "gpuestim_not_applicable")
  expect_error(summary(fit, "iid"), class = "gpuestim_not_applicable")
  expect_error(tidy.gpuestim(fit, cluster = ~firm), class = "gpuestim_not_applicable")
  expect_same_fit(update(fit, cluster = ~firm), tsls(y ~ c | x ~ z, firms, cluster = ~firm))
})

test_that("a bare column, as lm takes it, gets the formula to write", {
  expect_error(iv(y ~ x, firms, weights = size), "weights = ~size", class = "gpuestim_invalid_value")
  expect_error(iv(y ~ x, firms, where = year > 2001), "where = ~year > 2001", class = "gpuestim_invalid_value")
  expect_error(iv(y ~ x, firms, seed = stop("Mine.")), "^Mine.$", class = "simpleError")
})

test_that("a fit that did not converge is returned with a warning", {
  unidentified <- function() smd(data = engel, moment = ~ foodexp - a * b, given = ~income, start = c(a = 1, b = 1))
  codes <- character()
  fit <- withCallingHandlers(unidentified(), gpuestim_warning = function(doubt) {
    codes <<- c(codes, doubt$code)
    invokeRestart("muffleWarning")
  })
  expect_false(fit$converged)
  expect_gt(length(codes), 0)
  expect_identical(codes, fit$warning_codes)
})

test_that("only the columns in use cross", {
  awkward <- cbind(engel, unused = I(as.list(engel$income)))
  fit <- sel(foodexp ~ income, awkward)
  expect_setequal(vapply(fit$job$data$fields$columns, function(column) column$name, ""), c("foodexp", "income"))
  expect_error(sel(foodexp ~ unused, awkward), "unused", class = "gpuestim_invalid_data")
})

test_that("a missing value of any type drops its row", {
  data <- transform(firms, group = factor(year), word = letters[size], flag = half == 1, count = as.integer(firm))
  columns <- c("y", "group", "word", "flag", "count")
  for (k in seq_along(columns)) {
    data[[columns[[k]]]][k] <- NA
  }
  data$x[6] <- NaN

  model <- y ~ x + group + word + flag + count
  fit <- iv(model, data)
  expect_equal(unname(coef(fit)), unname(coef(lm(model, data))))
  expect_identical(fit$dropped, 6L)
  expect_equal(residuals(fit), residuals(lm(model, data)))
  expect_identical(unname(which(is.na(fitted(fit, na.rm = FALSE)))), 1:6)
})

test_that("a factor keeps its order, and its base is the first level in use", {
  data <- transform(firms, grade = factor(c("low", "mid", "high")[size], c("none", "mid", "low", "high")))
  fit <- iv(y ~ grade, data)
  expect_named(coef(fit), c("(Intercept)", "grade[low]", "grade[high]"))
  expect_equal(unname(coef(fit)), unname(coef(lm(y ~ grade, data))))
})

test_that("64-bit identifiers stay apart, also in a data.table", {
  skip_if_not_installed("bit64")
  skip_if_not_installed("data.table")
  data <- firms
  data$id <- bit64::as.integer64("9000000000000000000") + data$firm
  data$id[1] <- NA
  expected <- tsls(y ~ 1 | firm | x ~ z, firms[-1, ], cluster = ~firm)
  expect_same_fit(tsls(y ~ 1 | id | x ~ z, data, cluster = ~id), expected)
  expect_same_fit(tsls(y ~ 1 | id | x ~ z, data.table::as.data.table(data), cluster = ~id), expected)
})

test_that("dates and times serve as periods and in conditions", {
  data <- euler
  data$period <- seq_len(nrow(data))
  data$day <- seq(as.Date("1959-07-01"), by = "quarter", length.out = nrow(data))
  data$instant <- as.POSIXct("2020-03-28", tz = "Europe/Paris") + 3600 * data$period

  expected <- iv(growth ~ lag(rate), data, time = ~period, hac = 2)
  expect_same_fit(iv(growth ~ lag(rate), data, time = ~day, hac = 2), expected)
  expect_same_fit(iv(growth ~ lag(rate), data, time = ~instant, hac = 2), expected)

  first_day <- as.Date("1980-01-01")
  expect_equal(nobs(iv(growth ~ rate, data, where = ~ day >= "1980-01-01")), sum(data$day >= first_day))
  expect_equal(nobs(iv(growth ~ rate, data, where = ~ day >= first_day)), sum(data$day >= first_day))

  first_instant <- data$instant[[50]]
  expect_equal(nobs(iv(growth ~ rate, data, where = ~ instant >= first_instant)), nrow(data) - 49)
})

test_that("tibbles, lists, matrices and labelled columns are taken as they are", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("haven")
  expected <- iv(y ~ x + size, firms)
  expect_same_fit(iv(y ~ x + size, as.list(firms)), expected)
  expect_same_fit(iv(y ~ x + size, as.matrix(firms)), expected)

  data <- tibble::as_tibble(firms)
  data$size <- haven::labelled(firms$size, c(small = 1, large = 3))
  expect_same_fit(iv(y ~ x + size, data), expected)

  data$size <- haven::labelled_spss(firms$size, c(refused = 3), na_values = 3)
  expect_same_fit(iv(y ~ x + size, data), iv(y ~ x + size, firms[firms$size != 3, ]))
})

test_that("names need not be syntactic", {
  data <- firms[c("y", "x", "z", "firm", "size", "year")]
  names(data) <- c("log y", "x,1", "z+", "a b", "w (kg)", "1")
  fit <- tsls(`log y` ~ 1 | `a b` | `x,1` ~ `z+`, data, absorb = ~`1`, cluster = ~`a b`, weights = ~`w (kg)`)
  expect_same_fit(fit, tsls(y ~ 1 | firm + year | x ~ z, firms, cluster = ~firm, weights = ~size))
  expect_named(coef(fit), "x,1")
})

test_that("names and levels need not be ASCII, in any locale", {
  skip_on_os("windows")
  size <- "gr\u00f6\u00dfe"
  code <- c(
    sprintf("data <- data.frame(y = engel$foodexp, `%s` = engel$income, check.names = FALSE)", size),
    "data$town <- rep_len(c(\"Bern\", \"\u6771\u4eac\", iconv(\"Z\u00fcrich\", \"UTF-8\", \"latin1\")), nrow(data))",
    sprintf("fit <- iv(y ~ `%s` + town, data, weights = ~`%s`)", size, size),
    "writeLines(names(coef(fit))[-1], useBytes = TRUE)"
  )
  for (locale in c("C", if (l10n_info()[["UTF-8"]]) Sys.getlocale("LC_CTYPE") else "C.UTF-8")) {
    printed <- withr::with_envvar(c(LC_ALL = locale), in_another_session(code))
    Encoding(printed) <- "UTF-8"
    expect_identical(printed, c(size, "town[Z\u00fcrich]", "town[\u6771\u4eac]"))
  }
})

test_that("a formula finds constants and vectors where it was written", {
  cutoff <- -0.5
  outside <- firms$c
  years <- c(2001, 2003)
  fit <- iv(y ~ I(x > cutoff) + outside, firms, where = ~ year %in% years)
  expect_equal(unname(coef(fit)), unname(coef(lm(y ~ I(x > cutoff) + outside, firms, year %in% years))))

  # A column comes before a variable, a parameter too, and a constant is no term.
  x <- 0
  b <- 5
  expect_same_fit(iv(data = firms, moment = ~ y - a - b * x, given = ~x, start = c(a = x, b = b)), iv(y ~ x, firms))
  expect_error(iv(y ~ x + cutoff, firms), class = "gpuestim_unknown_column")
})

test_that("data that cannot be read are refused with the cause", {
  expect_error(sel(foodexp ~ income), "data", class = "gpuestim_missing_option")
  expect_error(sel(engel, foodexp ~ income), "formula comes first", class = "gpuestim_invalid_value")
  expect_error(sel(foodexp ~ income, "engel.csv"), "data frame", class = "gpuestim_invalid_data")
  expect_error(sel(foodexp ~ income, cbind(engel, income = 1)), "two columns", class = "gpuestim_invalid_data")
  expect_error(sel(foodexp ~ m, cbind(engel, m = I(as.matrix(engel)))), "several", class = "gpuestim_invalid_data")
  expect_error(sel(foodexp ~ income, engel[0, ]), class = "gpuestim_input_error")
})

test_that("a number keeps its spelling in a name, and a computed one all its digits", {
  expect_named(coef(iv(y ~ I(x > 0.3), firms)), c("(Intercept)", "I(x>0.3)"))

  thirds <- transform(firms, share = size / 3)
  third <- 1 / 3
  expect_equal(nobs(iv(y ~ x, thirds, where = ~ share == third)), sum(firms$size == 1))
})

test_that("residuals have the data's row names, and weights line up with them", {
  some <- firms[firms$year > 2001, ]
  some$y[2] <- NA
  fit <- iv(y ~ x, some, weights = ~size)
  theirs <- lm(y ~ x, some, weights = size)
  expect_equal(residuals(fit), residuals(theirs))
  expect_equal(weights(fit), weights(theirs))
  expect_null(weights(iv(y ~ x, some)))
  expect_error(model.frame(fit), class = "gpuestim_not_applicable")
})

test_that("options pass through a user's own function", {
  wrapped <- function(...) tsls(y ~ c | x ~ z, firms, ...)
  expect_same_fit(wrapped(cluster = ~firm, weights = NULL), tsls(y ~ c | x ~ z, firms, cluster = ~firm))
})

model <- y ~ c | firm + year | x ~ z

test_that("the accessors agree with fixest", {
  skip_if_not_installed("fixest")
  fit <- tsls(model, firms, cluster = ~firm, weights = ~size)
  theirs <- fixest::feols(model, firms, cluster = ~firm, weights = ~size)
  expect_equal(coef(summary(fit)), fixest::coeftable(theirs), ignore_attr = TRUE, tolerance = 1e-6)
  expect_equal(vcov(fit), vcov(theirs), ignore_attr = TRUE, tolerance = 1e-6)
  expect_equal(confint(fit), as.matrix(confint(theirs)), ignore_attr = TRUE, tolerance = 1e-6)
  expect_equal(confint(fit, level = 0.8), as.matrix(confint(theirs, level = 0.8)), ignore_attr = TRUE, tolerance = 1e-6)
  expect_equal(unname(residuals(fit)), residuals(theirs), tolerance = 1e-5)
  expect_equal(unname(fitted(fit) + residuals(fit)), firms$y)
  expect_identical(df.residual(fit), 199L)
})

test_that("print and summary show the engine's table", {
  fit <- sel(foodexp ~ income, engel)
  expect_output(print(fit), "income +0.5687")
  expect_output(print(summary(fit)), "income +0.5687")
  expect_identical(colnames(coef(summary(fit))), c("Estimate", "Std. Error", "z value", "Pr(>|z|)"))
})

test_that("intervals keep their kind at another level", {
  fit <- sel(foodexp ~ income, engel, ci = "profile")
  expect_identical(confint(fit, level = 0.8), confint(update(fit, level = 0.8)))
  expect_identical(dimnames(confint(fit, 2)), list("income", c("2.5 %", "97.5 %")))
  expect_error(confint(fit, "wealth"), class = "gpuestim_unknown_parameter")
  expect_error(confint(fit, level = 95), class = "gpuestim_invalid_value")
})

test_that("weakiv gives sets, with their pieces and infinite ends", {
  fit <- weakiv(y ~ c | x ~ z1 + z2 + z3, weak, null = c(x = 1))
  expect_equal(unname(confint(fit)), fit$confidence_set)
  expect_identical(confint(fit, test = "kleibergen")[c(1, 4)], c(-Inf, Inf))
  expect_identical(confint(fit, level = 0.8), confint(update(fit, level = 0.8)))

  table <- tidy.gpuestim_weakiv_fit(fit, conf.int = TRUE)
  expect_identical(sum(table$test == "kleibergen"), 2L)
  expect_identical(unique(table$p.value), fit$tests$p_value)
  expect_error(residuals(fit), class = "gpuestim_not_applicable")
})

test_that("a row with a frequency has one residual", {
  fit <- sel(y ~ x | z, firms, freq = ~size)
  expect_equal(nobs(fit), sum(firms$size))
  expect_equal(unname(residuals(fit)), firms$y - coef(fit)[[1]] - coef(fit)[[2]] * firms$x)
})

test_that("sls predicts as the command does, also after it was saved and the worker has gone", {
  new <- single_index[1:5, c("x1", "x2")]
  new$x2[2] <- NA
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(new, file, row.names = FALSE)
  expected <- jsonlite::fromJSON(by_command("sls", single_index, "y ~ x1 + x2", "--predict", file))$predictions

  fit <- sls(y ~ x1 + x2, single_index)
  expect_identical(unname(predict(fit, new)), expected)
  expect_identical(predict(fit), fitted(fit))
  expect_warning(predict(fit, data.frame(x1 = 40, x2 = 0)), class = "gpuestim_prediction_out_of_range")
  expect_error(predict(fit, new["x1"]), class = "gpuestim_unknown_column")

  saved <- unserialize(serialize(fit, NULL))
  stop_engine()
  expect_identical(unname(predict(saved, new)), expected)
  expect_error(predict(iv(y ~ x, firms), firms), class = "gpuestim_not_applicable")
})

test_that("every method plots", {
  withr::local_pdf(NULL)
  fits <- list(
    sel(foodexp ~ income, engel), smd(foodexp ~ income, engel), tsls(model, firms),
    sls(y ~ x1 + x2, single_index), weakiv(y ~ c | x ~ z1 + z2 + z3, weak)
  )
  for (fit in fits) {
    panels <- plot(fit)
    expect_gt(length(panels[[1]]$layers), 0)
  }
  expect_identical(graphics::par("mfrow"), c(1L, 1L))
  expect_length(plot(fits[[1]], which = 2, main = "Mine"), 1)
})

test_that("a fit that is run again does not follow later changes", {
  skip_if_not_installed("data.table")
  withr::local_pdf(NULL)
  data <- data.table::as.data.table(engel)
  fit <- iv(foodexp ~ income, data)
  data.table::set(data, 1L, "foodexp", 0)
  expect_identical(plot(fit), plot(iv(foodexp ~ income, engel)))

  shift <- 0
  fit <- iv(function(theta, data) data$foodexp - theta - shift, engel, given = ~income, start = 0)
  shift <- 100
  expect_error(plot(fit), "no longer", class = "gpuestim_invalid_data")
})

test_that("broom finds tidy and glance", {
  skip_if_not_installed("broom")
  fit <- sel(model, firms, cluster = ~firm)
  table <- broom::tidy(fit, conf.int = TRUE)
  expect_named(table, c("term", "estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high"))
  expect_equal(as.matrix(table[-1]), cbind(coef(summary(fit)), confint(fit)), ignore_attr = TRUE)
  expect_identical(broom::glance(fit)[c("nobs", "vcov.type")], data.frame(nobs = 800L, vcov.type = "by: firm"))

  index <- sls(y ~ x1 + x2, single_index)
  expect_identical(broom::tidy(index, component = "marginal_effects")$estimate, index$marginal_effects$estimate)
  expect_named(broom::glance(index), names(broom::glance(fit)))
})

test_that("modelsummary sets a fit beside fixest's, row for row", {
  skip_if_not_installed("modelsummary")
  skip_if_not_installed("fixest")
  withr::local_package("fixest")
  data <- transform(firms, town = c("Bern", "New York", "Oslo")[size], big = c > 0)
  wide <- y ~ town + big + log(z2 + 5) + I(c^2) + c:town + i(year) | firm | x ~ z
  fits <- list(ours = tsls(wide, data, cluster = ~firm), theirs = fixest::feols(wide, data, cluster = ~firm))
  table <- modelsummary::modelsummary(
    fits,
    coef_rename = common_terms, statistic = c("std.error", "p.value", "conf.int"), output = "data.frame"
  )
  shared <- table[table$part == "estimates" | table$term %in% c("Num.Obs.", "FE: firm"), ]
  expect_identical(shared$ours, shared$theirs)
  expect_identical(nrow(shared), 4L * length(coef(fits$ours)) + 2L)
})

test_that("modelsummary shows the fit's own intervals", {
  skip_if_not_installed("modelsummary")
  fit <- sel(foodexp ~ income, engel, ci = "profile")
  expect_identical(modelsummary::get_estimates(fit)$conf.low, unname(confint(fit)[, 1]))
})

test_that("paper_table sets fits side by side", {
  fits <- list(First = tsls(model, firms), Second = sel(model, firms, cluster = ~firm))
  table <- paper_table(fits, format = "tex", keep = "x", labels = c(x = "R&D"))
  expect_match(table, "First +& +Second", all = FALSE)
  expect_match(table, "R\\&D", fixed = TRUE, all = FALSE)
  expect_output(print(paper_table(fits$First)), "Observations +800")
  expect_error(paper_table(lm(y ~ x, firms)), class = "gpuestim_invalid_value")
})

test_that("update changes what it is told to, and never guesses which part a dot means", {
  expect_same_fit(update(iv(y ~ x, firms), . ~ . + c), iv(y ~ x + c, firms))

  fit <- tsls(y ~ 1 | x ~ z, firms, cluster = ~firm)
  expect_same_fit(update(fit, model, cluster = NULL), tsls(model, firms))
  expect_same_fit(update(fit, y ~ x | z), tsls(y ~ x | z, firms, cluster = ~firm))
  expect_error(update(fit, . ~ . + c), "whole new formula", class = "gpuestim_invalid_value")
})

test_that("common_terms orders a product, and leaves other colons alone", {
  terms <- c("b:a[x]", "ax:b", "at[12:30]", "I(b%in%c:a)")
  expect_identical(unname(common_terms(terms)), c("ax:b", "ax:b", "at12:30", "I(b%in%c:a)"))
})

test_that("estimates are exponentiated once", {
  skip_if_not_installed("modelsummary")
  fit <- tsls(y ~ 1 | x ~ z, firms)
  expect_equal(tidy.gpuestim(fit, TRUE, exponentiate = TRUE)$conf.low, unname(exp(confint(fit)[, 1])))
  table <- modelsummary::modelsummary(fit, exponentiate = TRUE, output = "data.frame")
  expect_identical(table[1, "(1)"], sprintf("%.3f", exp(coef(fit)[[1]])))
})

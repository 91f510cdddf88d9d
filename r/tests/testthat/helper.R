# The command line's JSON for the same data, which it reads from a file with every digit.
by_command <- function(method, data, ...) {
  file <- withr::local_tempfile(fileext = ".csv")
  is_double <- vapply(data, is.double, NA)
  data[is_double] <- lapply(data[is_double], sprintf, fmt = "%.17g")
  utils::write.csv(data, file, row.names = FALSE, quote = FALSE)

  arguments <- shQuote(c(method, file, ..., "--json"))
  text <- suppressWarnings(system2(engine_info()$executable, arguments, stdout = TRUE, stderr = FALSE))
  paste(text, collapse = "\n")
}

# All of a result but its timings, and its words, which name options in each front end's way.
figures_of <- function(json) {
  result <- jsonlite::parse_json(json)
  result[setdiff(names(result), c("seconds", "warnings", "notes", "model"))]
}

expect_same_as_command <- function(fit, json, ...) {
  testthat::expect_identical(figures_of(fit$json), figures_of(json), ...)
}

expect_same_fit <- function(fit, other, tolerance = 1e-10) {
  testthat::expect_equal(unname(coef(fit)), unname(coef(other)), tolerance = tolerance)
  testthat::expect_equal(unname(vcov(fit)), unname(vcov(other)), tolerance = tolerance)
  testthat::expect_equal(nobs(fit), nobs(other))
}

quietly <- function(code) {
  suppressWarnings(code, classes = "gpuestim_warning")
}

firms <- local({
  rows <- seq_len(nrow(uneven))
  cbind(uneven, c = sin(rows), z2 = uneven$z^2 + cos(rows), size = 1 + rows %% 3, half = uneven$firm %% 2)
})

# A fit that would take minutes.
endless_fit <- function() {
  rows <- seq_len(150000)
  data <- data.frame(y = sin(rows), a = sin(2 * rows), b = sin(3.1 * rows), c = sin(4.3 * rows), d = sin(5.7 * rows))
  sel(y ~ a + b + c + d, data, sums = "dense", threads = 1, device = "cpu")
}

# A zombie has ended, though a container may have nobody to reap it.
is_running <- function(pid) {
  state <- suppressWarnings(system2("ps", c("-o", "stat=", "-p", pid), stdout = TRUE))
  length(state) > 0 && !startsWith(trimws(state), "Z")
}

comes_to_an_end <- function(pid) {
  deadline <- Sys.time() + 60
  while (is_running(pid) && Sys.time() < deadline) {
    Sys.sleep(0.05)
  }
  !is_running(pid)
}

in_another_session <- function(code) {
  script <- withr::local_tempfile(fileext = ".R")
  writeLines(enc2utf8(c("library(gpuestim)", code)), script, useBytes = TRUE)
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = NA)
  suppressWarnings(system2(file.path(R.home("bin"), "Rscript"), shQuote(script), stdout = TRUE, stderr = FALSE))
}

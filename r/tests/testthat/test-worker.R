slope <- function() coef(sel(foodexp ~ income, engel))[["income"]]
expected <- slope()

# Runs `action` at the first report of progress, which is when the fit is surely under way.
during_a_fit <- function(action) {
  withr::local_options(gpuestim.progress = TRUE)
  is_first <- TRUE
  withCallingHandlers(
    endless_fit(),
    gpuestim_message = function(report) {
      if (is_first && inherits(report, "gpuestim_progress")) {
        is_first <<- FALSE
        action(report)
      }
      invokeRestart("muffleMessage")
    }
  )
}

hears_ctrl_c <- function() {
  press_and_wait <- function() {
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(1)
    FALSE
  }
  tryCatch(press_and_wait(), interrupt = function(signal) TRUE)
}

fake_engine <- function(lines, frame = parent.frame()) {
  path <- withr::local_tempfile(lines = c("#!/bin/sh", lines), .local_envir = frame)
  Sys.chmod(path, "755")
  withr::local_options(gpuestim.executable = path, .local_envir = frame)
}

test_that("one worker serves every fit, until it is stopped", {
  skip_on_os("windows")
  worker <- engine_info()$pid
  slope()
  expect_identical(engine_info()$pid, worker)
  stop_engine()
  expect_false(is_running(worker))
  expect_identical(slope(), expected)
})

test_that("a long fit shows progress, and Ctrl-C cancels it and leaves the worker usable", {
  skip_on_os("windows")
  skip_if_not(hears_ctrl_c(), "This R was started to ignore Ctrl-C.")
  worker <- engine_info()$pid
  shown <- NULL
  press_ctrl_c <- function(report) {
    shown <<- conditionMessage(report)
    tools::pskill(Sys.getpid(), tools::SIGINT)
  }
  expect_s3_class(tryCatch(during_a_fit(press_ctrl_c), interrupt = identity), "interrupt")
  expect_match(shown, "evaluations")
  expect_identical(slope(), expected)
  expect_identical(engine_info()$pid, worker)
})

test_that("a fit that will take minutes says so, in R's words, also where progress is off", {
  withr::local_options(gpuestim.progress = FALSE)
  notice <- tryCatch(endless_fit(), message = identity)
  expect_s3_class(notice, "gpuestim_long_fit")
  expect_match(conditionMessage(notice), "`sums = \"dense\"`", fixed = TRUE)
  expect_identical(slope(), expected)
})

test_that("a worker that dies in a fit, or between two, gives a clear error and is replaced", {
  skip_on_os("windows")
  worker <- engine_info()$pid
  kill <- function(report) tools::pskill(worker, tools::SIGKILL)
  expect_error(during_a_fit(kill), "signal 9", class = "gpuestim_worker_died")
  expect_identical(slope(), expected)

  worker <- engine_info()$pid
  kill()
  expect_true(comes_to_an_end(worker))
  expect_error(slope(), "next call", class = "gpuestim_worker_died")
  expect_identical(slope(), expected)
})

test_that("no worker outlives its parent, though that is killed in mid-fit", {
  skip_on_os("windows")
  expect_true(comes_to_an_end(as.integer(in_another_session("writeLines(paste(engine_info()$pid))"))))

  killed <- c(
    "writeLines(paste(engine_info()$pid))",
    "options(gpuestim.progress = TRUE)",
    paste("endless_fit <-", paste(deparse(endless_fit), collapse = "\n")),
    "withCallingHandlers(endless_fit(), gpuestim_progress = function(report) tools::pskill(Sys.getpid(), 9))"
  )
  printed <- in_another_session(killed)
  expect_false(is.null(attr(printed, "status")))
  expect_true(comes_to_an_end(as.integer(printed)))
})

test_that("forked callers each get a worker, and leave their parent's alone", {
  skip_on_os("windows")
  worker <- engine_info()$pid
  results <- parallel::mclapply(1:2, function(k) c(slope(), engine_info()$pid), mc.cores = 2)
  results <- do.call(rbind, results)
  expect_identical(results[, 1], rep(expected, 2))
  expect_length(unique(c(worker, results[, 2])), 3)
  expect_true(all(vapply(results[, 2], comes_to_an_end, NA)))
  expect_identical(slope(), expected)
  expect_identical(engine_info()$pid, worker)
})

test_that("a cluster's nodes each get a worker", {
  skip_on_os("windows")
  cluster <- parallel::makePSOCKcluster(2, master = "localhost")
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  results <- parallel::clusterEvalQ(cluster, {
    c(coef(gpuestim::sel(foodexp ~ income, gpuestim::engel))[["income"]], gpuestim::engine_info()$pid)
  })
  parallel::stopCluster(cluster)

  results <- do.call(rbind, results)
  expect_identical(results[, 1], rep(expected, 2))
  expect_length(unique(c(engine_info()$pid, results[, 2])), 3)
  expect_true(all(vapply(results[, 2], comes_to_an_end, NA)))
})

test_that("the worker talks over pipes, and holds none of R's files", {
  skip_if_not(dir.exists("/proc/self/fd"), "There is no /proc.")
  path <- withr::local_tempfile()
  withr::local_connection(file(path, "w"))
  stop_engine()
  slope()

  files <- Sys.readlink(list.files(file.path("/proc", engine_info()$pid, "fd"), full.names = TRUE))
  expect_match(files, "^pipe:", all = FALSE)
  expect_no_match(files, "^socket:")
  expect_false(normalizePath(path) %in% files)
})

test_that("another version is a clear error", {
  stop_engine()
  local_mocked_bindings(own_version = function() "0.0.1")
  expect_error(slope(), "0.0.1", fixed = TRUE, class = "gpuestim_version_mismatch")
})

test_that("a setting that names no worker is a clear error", {
  skip_on_os("windows")
  withr::local_options(gpuestim.executable = "/no/such/gpuestim")
  expect_error(slope(), "/no/such/gpuestim", class = "gpuestim_engine_missing")

  fake_engine("echo \"There is no command 'worker'.\" >&2; exit 2")
  expect_error(slope(), "older build", class = "gpuestim_version_mismatch")

  fake_engine("echo Hello from another program; exec cat > /dev/null")
  expect_error(slope(), "another program", class = "gpuestim_version_mismatch")

  fake_engine("echo You must install .NET >&2; exit 131")
  expect_error(slope(), "You must install .NET", class = "gpuestim_worker_died")
})

test_that("the processor is among the devices", {
  expect_true("cpu" %in% devices()$id)
})

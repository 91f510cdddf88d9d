# Times the installed R package beside its own engine as a command. It needs the package nanoparquet.
# Usage: Rscript bench/packages/timings.R [ROWS]
#
# The jobs are a small warm fit, and a large panel against the command from Parquet. The two sides take turns. Time on
# the clock is a median. Processor time is a mean, counts R and its worker, and is measured on Linux only.
library(gpuestim)
rows <- as.numeric(c(commandArgs(trailingOnly = TRUE), 1e6)[[1]])
executable <- engine_info()$executable

worker_seconds <- function() {
  path <- file.path("/proc", engine_info()$pid, "stat")
  if (!file.exists(path)) {
    return(NA)
  }
  user_and_system <- 14:15
  ticks_in_second <- 100
  sum(as.numeric(scan(path, "", quiet = TRUE)[user_and_system])) / ticks_in_second
}

timed <- function(action) {
  before <- proc.time()
  began <- Sys.time()
  action()
  clock <- as.numeric(Sys.time() - began, units = "secs")
  used <- proc.time() - before
  c(clock = clock, processor = sum(used[names(used) != "elapsed"]))
}

print_row <- function(cells) {
  cat("|", paste(cells, collapse = " | "), "|\n")
}

compare <- function(job, in_r, arguments, repeats, target) {
  as_command <- function() stopifnot(system2(executable, shQuote(c(arguments, "--json")), stdout = FALSE) == 0)
  stop_engine()
  first <- timed(in_r)[["clock"]]

  # All that the worker does counts for the package, also between its turns.
  worker_before <- worker_seconds()
  turns <- replicate(repeats, cbind(package = timed(in_r), command = timed(as_command)))
  of_worker <- (worker_seconds() - worker_before) / repeats

  clock <- apply(turns["clock", , ], 1, median)
  processor <- rowMeans(turns["processor", , ]) + c(of_worker, 0)
  with_ratio <- function(pair) c(sprintf("%.3g s", pair), sprintf("%.2f", pair[[1]] / pair[[2]]))
  print_row(c(job, sprintf("%.3g s", first), with_ratio(clock), with_ratio(processor), paste("<=", target)))
}

controls <- paste0("c", 1:10)

# Ten rows to a firm, 100 years, ten controls and one instrument.
simulated_panel <- function() {
  set.seed(1)
  panel <- data.frame(firm = sample(rows / 10, rows, TRUE), year = sample(100, rows, TRUE), z = rnorm(rows))
  panel[controls] <- replicate(length(controls), rnorm(rows), simplify = FALSE)
  shock <- rnorm(rows)
  panel$x <- panel$z + panel$c1 + shock
  panel$y <- panel$x + panel$c2 + 0.5 * shock + rnorm(rows)
  panel
}

compare_on_panel <- function(method, panel, remark = "") {
  file <- tempfile(fileext = ".parquet")
  nanoparquet::write_parquet(panel, file)
  model <- paste("y ~", paste(controls, collapse = " + "), "| firm + year | x ~ z")
  job <- paste0(method, ", ", format(rows, big.mark = ",", scientific = FALSE), " rows", remark)
  in_r <- function() getExportedValue("gpuestim", method)(model, panel, cluster = ~firm)
  compare(job, in_r, c(method, file, model, "--cluster", "firm"), repeats = 5, target = 1)
}

print_row(c("job", "first call", "package", "command", "ratio", "package, CPU", "command, CPU", "ratio", "target"))
print_row(rep("---", 9))

small <- tempfile(fileext = ".csv")
write.csv(engel, small, row.names = FALSE)
small_fit <- function() sel(foodexp ~ income, gpuestim::engel)
compare("sel, 235 rows", small_fit, c("sel", small, "foodexp ~ income"), repeats = 41, target = 0.25)

panel <- simulated_panel()
named_panel <- transform(panel, firm = paste("firm", firm), year = as.Date(paste0(1920 + 1:100, "-01-01"))[year])
compare_on_panel("iv", panel)
compare_on_panel("iv", named_panel, ", firms as text, years as dates")
compare_on_panel("sel", panel)

# Times the installed R package beside its own engine as a command: a small warm fit, and a million rows against the
# command from Parquet. Each time is a median, with the two sides taking turns. It needs the package nanoparquet.
# Usage: Rscript bench/packages/timings.R [ROWS]
library(gpuestim)
rows <- as.numeric(c(commandArgs(trailingOnly = TRUE), 1e6)[[1]])
executable <- engine_info()$executable

seconds <- function(action) {
  began <- Sys.time()
  action()
  as.numeric(Sys.time() - began, units = "secs")
}

compare <- function(label, in_r, arguments, repeats) {
  command <- function() stopifnot(system2(executable, shQuote(c(arguments, "--json")), stdout = FALSE) == 0)
  first <- seconds(in_r)
  times <- replicate(repeats, c(package = seconds(in_r), command = seconds(command)))
  medians <- apply(times, 1, median)
  cat(sprintf(
    "%-28s package %.4f s (first call %.3f s), command %.4f s, ratio %.2f\n",
    label, medians[["package"]], first, medians[["command"]], medians[["package"]] / medians[["command"]]
  ))
}

small <- tempfile(fileext = ".csv")
write.csv(engel, small, row.names = FALSE)
compare("sel, 235 rows", function() sel(foodexp ~ income, engel), c("sel", small, "foodexp ~ income"), repeats = 41)

set.seed(1)
panel <- data.frame(firm = sample(rows / 10, rows, TRUE), year = sample(100, rows, TRUE), z = rnorm(rows))
controls <- paste0("c", 1:10)
panel[controls] <- replicate(length(controls), rnorm(rows), simplify = FALSE)
shock <- rnorm(rows)
panel$x <- panel$z + panel$c1 + shock
panel$y <- panel$x + panel$c2 + 0.5 * shock + rnorm(rows)

large <- tempfile(fileext = ".parquet")
nanoparquet::write_parquet(panel, large)
model <- paste("y ~", paste(controls, collapse = " + "), "| firm + year | x ~ z")
count <- format(rows, big.mark = ",", scientific = FALSE)
compare(
  paste("tsls,", count, "rows"), function() tsls(model, panel, cluster = ~firm),
  c("iv", large, model, "--cluster", "firm"),
  repeats = 5
)
compare(
  paste("sel,", count, "rows"), function() sel(model, panel, cluster = ~firm),
  c("sel", large, model, "--cluster", "firm"),
  repeats = 5
)

# Times an installed smoothemplik on y ~ x with ranks, the biweight kernel and h = 0.2, from least squares.
# Usage: Rscript smoothemplik.R FILE CORES
suppressMessages(library(smoothemplik))
given <- commandArgs(TRUE)
rows <- read.csv(given[1])
cores <- as.integer(given[2])
residual <- function(theta, data, ...) data$y - theta[1] - theta[2] * data$x
took <- system.time({
  weights <- kernelWeights((rank(rows$x) - 0.5) / nrow(rows), bw = 0.2, kernel = "quartic")
  weights <- weights / rowSums(weights)
  criterion <- function(theta) {
    smoothEmplik(residual, theta, rows, sel.weights = weights, minus = TRUE, chunks = 1, cores = cores)
  }
  fit <- optim(coef(lm(y ~ x, rows)), criterion, method = "BFGS")
})
cat("seconds", took[["elapsed"]], "criterion", format(fit$value, digits = 12), "\n")

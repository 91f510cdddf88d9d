# Times an installed np on Ichimura's estimator with its defaults. Usage: Rscript npindexbw.R FILE
suppressMessages(library(np))
options(np.messages = FALSE)
rows <- read.csv(commandArgs(TRUE)[1])
set.seed(1)
took <- system.time(fit <- npindexbw(y ~ x1 + x2 + x3, data = rows, method = "ichimura"))
cat("seconds", took[["elapsed"]], "criterion", format(fit$fval, digits = 12), "\n")

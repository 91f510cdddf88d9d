# Times an installed fixest on two threads: reading with data.table, then clustered 2SLS. R's start-up is not counted.
# Usage: Rscript fixest.R FILE FORMULA CLUSTER
suppressMessages({
  library(data.table)
  library(fixest)
})
given <- commandArgs(TRUE)
setDTthreads(2)
setFixest_nthreads(2)
took <- system.time({
  rows <- fread(given[1])
  fit <- feols(as.formula(given[2]), rows, cluster = given[3], notes = FALSE)
})
cat(
  "seconds", took[["elapsed"]],
  "estimate", format(coef(fit)[["fit_x"]], digits = 15),
  "error", format(se(fit)[["fit_x"]], digits = 15), "\n"
)

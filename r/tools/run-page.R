# Runs the R blocks of a page of the manual in a temporary folder, but for those that install the package. Each line of
# a text block after one must be among those that it printed; a line of three dots stands for the others.
#
#     Rscript r/tools/run-page.R docs/r.md

page <- readLines(commandArgs(trailingOnly = TRUE)[[1]], encoding = "UTF-8")
fences <- matrix(grep("^```", page), ncol = 2, byrow = TRUE)
workspace <- new.env(parent = globalenv())
setwd(tempdir())
options(warn = 2)

printed <- NULL
for (k in seq_len(nrow(fences))) {
  language <- sub("^```", "", page[[fences[k, 1]]])
  block <- page[seq(fences[k, 1] + 1, fences[k, 2] - 1)]
  if (language == "text" && !is.null(printed)) {
    absent <- setdiff(trimws(block), c(trimws(printed), "..."))
    if (length(absent) > 0) {
      stop("The page shows lines that were not printed:\n", paste(absent, collapse = "\n"), call. = FALSE)
    }
  }

  printed <- NULL
  if (language == "r" && !any(grepl("install[._]", block))) {
    printed <- utils::capture.output(source(exprs = parse(text = block), local = workspace, print.eval = TRUE))
    writeLines(printed)
  }
}

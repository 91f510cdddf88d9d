library(testthat)
library(gpuestim)

test_check("gpuestim")

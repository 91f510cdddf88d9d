# A job as R and as the command line state it.
job <- function(fit, command, data, arguments, flags) {
  list(fit = fit, command = command, data = data, arguments = arguments, flags = flags)
}

controlled <- function(fit, command, ...) {
  job(fit, command, firms, list(y ~ c | x ~ z + z2, ...), "y ~ c | x ~ z + z2")
}

jobs <- list(
  sel = job(sel, "sel", engel, list(foodexp ~ income), "foodexp ~ income"),
  local = job(local_gel, "local", engel, list(foodexp ~ income), "foodexp ~ income"),
  smd = job(smd, "smd", engel, list(foodexp ~ income), "foodexp ~ income"),
  sls = job(sls, "sls", single_index, list(y ~ x1 + x2), "y ~ x1 + x2"),
  weakiv = controlled(weakiv, "weakiv"),
  iv = controlled(iv, "iv"),
  tsls = controlled(tsls, "iv"),
  panel = controlled(sel, "sel"),
  plain = job(sel, "sel", firms, list(y ~ x | z), "y ~ x | z"),
  nuisance = job(weakiv, "weakiv", weak, list(y ~ x + c | z1 + z2 + z3), "y ~ x + c | z1 + z2 + z3"),
  moments = job(sel, "sel", engel, list(), character()),
  index = job(sls, "sls", single_index, list(~y), "y")
)

case <- function(job, flags, ...) {
  list(job = job, flags = flags, options = list(...))
}

# Each option stands in at least one of these, with a value that is not its default.
cases <- list(
  case("plain", c("--controls=c", "--absorb=firm,year"), controls = ~c, absorb = ~ firm + year),
  case("plain", c("--exact=half", "--scale=sd", "--kernel=gaussian"), exact = ~half, scale = "sd", kernel = "gaussian"),
  case("plain", c("--where=year > 2001", "--freq=size"), where = ~ year > 2001, freq = ~size),
  case("plain", c("--anchors=100"), anchors = 100),
  case("panel", c("--cluster=firm,year", "--weights=size"), cluster = ~ firm + year, weights = ~size),
  case("panel", c("--time=year", "--panel=firm", "--hac=1"), time = ~year, panel = ~firm, hac = 1),
  case(
    "panel", c("--bends=off", "--variance-given=z", "--weight-bandwidth=0.3"),
    bends = FALSE, variance_given = ~z, weight_bandwidth = 0.3
  ),
  case(
    "moments", c("--moment=foodexp - a*income^b", "--given=income", "--start=a=1,b=0.8", "--bounds=b=:0.85"),
    moment = ~ foodexp - a * income^b, given = ~income, start = c(a = 1, b = 0.8), bounds = list(b = c(-Inf, 0.85))
  ),
  case("sel", "--at=(Intercept)=70,income=0.5712345678901234", at = c(`(Intercept)` = 70, income = 0.5712345678901234)),
  case(
    "sel", c("--se=hessian", "--ci=profile", "--level=0.9", "--bandwidth=0.25", "--trim=0.5"),
    se = "hessian", ci = "profile", level = 0.9, bandwidth = 0.25, trim = 0.5
  ),
  case("sel", c("--test=income=0.6", "--test=income=0.5,(Intercept)=9"),
    test = c("income=0.6", "income=0.5,(Intercept)=9")
  ),
  case(
    "sel", c("--spec-test", "--spec-region=income < 1500", "--bootstrap=49", "--seed=7"),
    spec_test = TRUE, spec_region = ~ income < 1500, bootstrap = 49, seed = 7
  ),
  case(
    "sel", c("--device=cpu", "--threads=1", "--precision=single", "--sums=dense"),
    device = "cpu", threads = 1, precision = "single", sums = "dense"
  ),
  case("local", "--gamma=hellinger", gamma = "hellinger"),
  case("local", c("--form=gmm", "--centered"), form = "gmm", centered = TRUE),
  case("smd", c("--quantile=0.25"), quantile = 0.25),
  case(
    "smd", c("--efficient", "--path=0.1,0.3", "--test=income=0.6", "--bootstrap=49", "--impose-null=off"),
    efficient = TRUE, path = c(0.1, 0.3), test = "income=0.6", bootstrap = 49, impose_null = FALSE
  ),
  case("sls", c("--trim-tails=0.02", "--weights=optimal"), trim_tails = 0.02, weights = "optimal"),
  case("index", c("--index=x1 + b*x2", "--start=b=-1"), index = ~ x1 + b * x2, start = c(b = -1)),
  case(
    "weakiv", c("--null=x=1", "--neighbors=40", "--alternative=less"),
    null = c(x = 1), neighbors = 40, alternative = "less"
  ),
  case("weakiv", c("--parameter=x", "--clr=unrestricted"), parameter = "x", clr = "unrestricted"),
  case("nuisance", c("--null=x=1", "--scan-nuisance"), null = c(x = 1), scan_nuisance = TRUE),
  case("iv", "--method=ols", method = "ols")
)

run_both <- function(job, options = list(), flags = character()) {
  fit <- quietly(do.call(job$fit, c(job$arguments, list(data = job$data), options)))
  list(fit = fit, json = by_command(job$command, job$data, job$flags, flags))
}

test_that("every method gives the command line's numbers, to the last digit", {
  for (name in c("sel", "local", "smd", "sls", "weakiv", "iv", "tsls", "panel")) {
    both <- run_both(jobs[[name]])
    expect_same_as_command(both$fit, both$json, label = name)

    printed <- jsonlite::fromJSON(both$json)
    expect_identical(unname(coef(both$fit)), as.double(printed$coefficients$estimate))
    expect_equal(unname(sqrt(diag(vcov(both$fit)))), as.double(printed$coefficients$std_error))
  }
})

test_that("every option gives the command line's numbers", {
  for (one in cases) {
    both <- run_both(jobs[[one$job]], one$options, one$flags)
    expect_same_as_command(both$fit, both$json, label = toString(one$flags))
  }
})

test_that("the cases leave no option out", {
  declared <- unique(unlist(lapply(declared_methods(), names)))
  tried <- unlist(lapply(cases, function(one) names(one$options)))
  expect_identical(setdiff(declared, tried), "checkpoint")
})

test_that("a checkpoint is kept in R's working folder, wherever the worker started", {
  engine_info()
  withr::local_dir(withr::local_tempdir())
  first <- sel(foodexp ~ income, engel, checkpoint = "progress.bin")
  expect_true(file.exists("progress.bin"))
  expect_same_fit(sel(foodexp ~ income, engel, checkpoint = "progress.bin"), first)
})

test_that("each function has an argument for each option of its method; if not, run tools/generate.R", {
  functions <- list(sel = sel, local = local_gel, smd = smd, sls = sls, weakiv = weakiv, iv = iv)
  options_of <- function(fit) setdiff(names(formals(fit)), c("...", model_arguments))
  expect_mapequal(lapply(functions, options_of), lapply(declared_methods(), names))
  expect_identical(options_of(tsls), setdiff(options_of(iv), "method"))
})

test_that("columns may be named by formulas or strings, or given as vectors", {
  model <- y ~ c | x ~ z
  fit <- tsls(model, firms, cluster = ~firm, weights = ~size, where = ~ year > 2001)
  expect_same_fit(tsls("y ~ c | x ~ z", firms, cluster = "firm", weights = "size", where = "year > 2001"), fit)
  expect_same_fit(tsls(model, firms, cluster = paste(firms$firm), weights = firms$size, where = firms$year > 2001), fit)
})

test_that("weights and clusters may be computed", {
  made <- transform(firms, inverse = 1 / size, cell = paste(firm %% 20, year), group = firm %% 20)
  expect_same_fit(
    tsls(y ~ c | x ~ z, made, weights = ~ 1 / size, cluster = ~ group^year),
    tsls(y ~ c | x ~ z, made, weights = ~inverse, cluster = ~cell)
  )
  expect_error(tsls(y ~ c | x ~ z, made, cluster = ~ group * year), class = "gpuestim_invalid_value")
})

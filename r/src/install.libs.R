# R CMD INSTALL runs this in place of its own step that installs compiled code. It also adds the engine.

give_up <- function(...) {
  stop(
    "\n\n", ..., "\n\n",
    "To do without building, install a binary package of gpuestim. Or set GPUESTIM_BUNDLE to the folder of a\n",
    "stand-alone engine. Or set it to none, and at run time set GPUESTIM_EXECUTABLE to a gpuestim executable.\n",
    call. = FALSE
  )
}

output_of <- function(program, arguments) {
  suppressWarnings(system2(program, shQuote(arguments), stdout = TRUE, stderr = TRUE))
}

run <- function(program, arguments) {
  output <- output_of(program, arguments)
  if (!is.null(attr(output, "status"))) {
    give_up("This failed: ", paste(c(program, arguments), collapse = " "), "\n", paste(output, collapse = "\n"))
  }
}

find_sdk <- function() {
  places <- c("dotnet", file.path(c(Sys.getenv("DOTNET_ROOT"), path.expand("~/.dotnet")), "dotnet"))
  for (dotnet in setdiff(Sys.which(places), "")) {
    if (any(startsWith(output_of(dotnet, "--list-sdks"), "10."))) {
      return(dotnet)
    }
  }
  give_up(
    "Installing gpuestim from source builds its engine, which needs the .NET 10 SDK. That SDK was not found.\n",
    "Install it from https://dotnet.microsoft.com/download, and put dotnet on the PATH."
  )
}

# The checkout around this package, or the copy that R CMD build made through the links in tools/engine.
find_sources <- function(package) {
  for (folder in c(dirname(package), file.path(package, "tools", "engine"))) {
    if (file.exists(file.path(folder, "Cli", "Cli.csproj"))) {
      return(folder)
    }
  }
  clone_sources(package)
}

# Git on Windows makes no links. But remotes notes in DESCRIPTION which commit it fetched.
clone_sources <- function(package) {
  origin <- trimws(read.dcf(file.path(package, "DESCRIPTION"), c("RemoteUrl", "RemoteSha"))[1, ])
  if (anyNA(origin) || Sys.which("git") == "") {
    give_up("This copy of the package lacks the engine's sources. In a clone of the project, run: R CMD INSTALL r")
  }
  folder <- tempfile("gpuestim")
  run("git", c("clone", "--quiet", "--no-checkout", "--", origin[["RemoteUrl"]], folder))
  run("git", c("-C", folder, "checkout", "--quiet", origin[["RemoteSha"]]))
  folder
}

build_engine <- function(package, destination) {
  dotnet <- find_sdk()
  before <- setwd(find_sources(package))
  on.exit(setwd(before))

  message("** building the gpuestim engine, which takes a minute or two")
  publish <- c("publish", "Cli", "-c", "Release", "--use-current-runtime", "--self-contained", "-o", destination)
  run(dotnet, c(publish, "--disable-build-servers", "-p:RunAnalyzers=false", "-p:EnforceCodeStyleInBuild=false"))
}

copy_engine <- function(bundle, destination) {
  if (!any(utils::file_test("-f", file.path(bundle, c("gpuestim", "gpuestim.exe"))))) {
    give_up("GPUESTIM_BUNDLE is '", bundle, "', which is not the full path of a folder with a gpuestim executable.")
  }
  dir.create(destination, showWarnings = FALSE)
  if (!all(file.copy(list.files(bundle, full.names = TRUE), destination, recursive = TRUE))) {
    give_up("The engine in '", bundle, "' could not be copied.")
  }
}

libraries <- file.path(R_PACKAGE_DIR, paste0("libs", R_ARCH))
dir.create(libraries, recursive = TRUE, showWarnings = FALSE)
file.copy(Sys.glob(c(paste0("*", SHLIB_EXT), "symbols.rds")), libraries, overwrite = TRUE)

bundle <- Sys.getenv("GPUESTIM_BUNDLE")
if (bundle == "") {
  build_engine(normalizePath(R_PACKAGE_SOURCE), file.path(R_PACKAGE_DIR, "engine"))
} else if (bundle != "none") {
  copy_engine(bundle, file.path(R_PACKAGE_DIR, "engine"))
}

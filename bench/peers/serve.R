# The child's side of the protocol in host.mjs, for R libraries.
suppressMessages(library(Matrix))

decode <- function(value) {
  if (!is.list(value)) return(value)
  if (!is.null(value[["file"]])) {
    return(readBin(value$file, if (value$code == "d") "double" else "integer", file.size(value$file)))
  }
  value <- lapply(value, decode)
  if (is.null(value[["format"]])) return(value)
  if (value$format == "dense") return(matrix(value$values, value$rows, value$cols, byrow = TRUE))
  sparseMatrix(j = value$indices, p = value$indptr, x = value$values, dims = c(value$rows, value$cols), index1 = FALSE)
}

# `solver_for(problem)` gives NULL, or a function of the setting that returns x and, if it keeps its own, `seconds`.
serve <- function(name, package, settings, solver_for, tight = NULL) {
  loaded <- list(folder = "")
  order <- NULL
  solver <- function(folder) {
    if (folder != loaded$folder) {
      problem <- decode(jsonlite::fromJSON(file.path(folder, "problem.json")))
      loaded <<- list(folder = folder, solve = solver_for(problem))
    }
    loaded$solve
  }
  answer <- function(message) {
    if (message$do == "version") return(list(version = as.character(packageVersion(package))))
    if (message$do == "list") {
      if (is.null(solver(message$folder))) return(list(solvers = list()))
      reference <- if (!is.null(tight)) list(name = name, setting = tight)
      return(list(solvers = list(list(name = name, settings = settings)), reference = reference))
    }
    if (message$do == "prepare") {
      order <<- message
      return(list(ready = !is.null(solver(order$folder))))
    }
    started <- Sys.time()
    run <- solver(order$folder)(order$setting)
    seconds <- as.numeric(Sys.time() - started, units = "secs")
    writeBin(as.double(run$x), file.path(order$folder, "x.bin"))
    list(seconds = if (is.null(run$seconds)) seconds else run$seconds)
  }
  input <- file("stdin", "r")
  while (length(line <- readLines(input, 1))) {
    reply <- tryCatch(answer(jsonlite::fromJSON(line)), error = function(e) list(fault = conditionMessage(e)))
    cat(jsonlite::toJSON(reply, auto_unbox = TRUE, digits = NA, null = "null"), "\n", sep = "")
    flush(stdout())
  }
}

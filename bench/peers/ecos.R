source(file.path(dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))), "serve.R"))
library(ECOSolveR)

solver_for <- function(p) {
  if (p$kind != "conic" || length(p$power) || length(p$semidefinite)) return(NULL)
  equal <- seq_len(p$zero)
  rows <- setdiff(seq_along(p$b), equal)
  # ECOS has the last two entries of an exponential cone the other way round.
  last <- length(rows) - 3 * (seq_len(p$exponential) - 1)
  rows[c(last - 1, last)] <- rows[c(last, last - 1)]
  G <- -p$A[rows, , drop = FALSE]
  A <- if (p$zero) p$A[equal, , drop = FALSE]
  dims <- list(l = as.integer(p$nonnegative), q = if (length(p$secondOrder)) as.integer(p$secondOrder), e = as.integer(p$exponential))
  function(tolerance) {
    control <- ecos.control(maxit = 200L, feastol = tolerance, reltol = tolerance, abstol = tolerance / 100)
    # ECOS scales its input in place, so it gets copies.
    result <- ECOS_csolve(p$c + 0, G * 1, -p$b[rows], dims, if (p$zero) A * 1, p$b[equal], control = control)
    list(x = result$x, seconds = result$timing[["runtime"]])
  }
}

serve("ECOS", "ECOSolveR", 10^-(5:9), solver_for, tight = 1e-10)

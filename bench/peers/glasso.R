source(file.path(dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))), "serve.R"))
library(glasso)

solver_for <- function(p) {
  if (p$kind != "graphical-lasso") return(NULL)
  function(thr) {
    inverse <- glasso(p$S, p$weight, thr = thr, penalize.diagonal = FALSE)$wi
    list(x = (inverse + t(inverse)) / 2)
  }
}

serve("glasso", "glasso", 10^-(1:7), solver_for, tight = 1e-10)

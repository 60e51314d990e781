source(file.path(dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))), "serve.R"))
suppressMessages(library(glmnet))

solver_for <- function(p) {
  if (!p$kind %in% c("lasso", "l1-logistic")) return(NULL)
  family <- if (p$kind == "lasso") "gaussian" else "binomial"
  y <- if (p$kind == "lasso") p$b else p$labels
  function(thresh) {
    fit <- glmnet(p$A, y, family, lambda = p$weight / nrow(p$A), standardize = FALSE, intercept = FALSE, thresh = thresh)
    list(x = fit$beta)
  }
}

serve("glmnet", "glmnet", 10^-(5:12), solver_for, tight = 1e-15)

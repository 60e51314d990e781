import warnings

import numpy as np
import sklearn
from sklearn.covariance import graphical_lasso
from sklearn.isotonic import isotonic_regression
from sklearn.linear_model import Lasso, LogisticRegression

from arrays import powers_of_ten, serve_kinds

warnings.simplefilter("ignore")
NAME = "scikit-learn"


def lasso(p, order):
    model = Lasso(p.weight / len(p.b), fit_intercept=False, tol=order.setting, max_iter=10**5, copy_X=False)
    return model.fit(p.by_columns, p.b).coef_


def square_root_lasso(p, order):
    """Its minimiser is that of the lasso whose penalty is the weight times the residual's norm."""
    model = Lasso(fit_intercept=False, tol=order.setting, max_iter=10**5, copy_X=False, warm_start=True)
    residual, before = np.linalg.norm(p.b), np.inf
    while before - residual > np.sqrt(order.setting) * residual / 10:
        model.alpha = p.weight * residual / len(p.b)
        x = model.fit(p.by_columns, p.b, check_input=False).coef_
        residual, before = np.linalg.norm(p.A @ x - p.b), residual
    return x


def liblinear(p, order):
    options = dict(C=1 / p.weight, fit_intercept=False, tol=order.setting, max_iter=1000, random_state=0)
    return LogisticRegression(penalty="l1", solver="liblinear", **options).fit(p.A, p.labels).coef_[0]


def softmax(solver):
    # The tolerance is on the gradient of the sum in some versions, and of the mean in others.
    def solve(p, order):
        model = LogisticRegression(solver=solver, fit_intercept=False, tol=order.setting, max_iter=10**4)
        return model.fit(p.A, p.labels).coef_.T.ravel()

    return solve, powers_of_ten(0, 8)


def graphical(p, order):
    return graphical_lasso(p.S, p.weight, tol=order.setting, enet_tol=order.setting / 10)[1].ravel()


SOLVERS = {
    "lasso": {NAME: (lasso, powers_of_ten(2, 9))},
    "square-root-lasso": {NAME: (square_root_lasso, powers_of_ten(2, 9))},
    "l1-logistic": {"liblinear": (liblinear, powers_of_ten(2, 8))},
    "softmax": {f"{NAME} ({solver})": softmax(solver) for solver in ("lbfgs", "newton-cg")},
    "isotonic": {NAME: (lambda p, _: isotonic_regression(p.b), [None])},
    "graphical-lasso": {NAME: (graphical, powers_of_ten(2, 7))},
}


def solvers_for(p):
    if p.kind in ("lasso", "square-root-lasso") and not hasattr(p, "by_columns"):
        p.by_columns = np.asfortranarray(p.A)
    return SOLVERS.get(p.kind, {})


REFERENCES = {"square-root-lasso": (NAME, 1e-12), "softmax": (f"{NAME} (newton-cg)", 1e-7), "isotonic": (NAME, None)}
serve_kinds(sklearn.__version__, solvers_for, REFERENCES)

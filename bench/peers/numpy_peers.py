"""Published methods for which no library is packaged. Each yields its iterates, with their objective to come."""

import time

import numpy as np
import scipy.optimize

from arrays import serve_kinds
from serve import Timed

ACCURACY = 0.999e-6
TIGHT_STEP = 1e-11
TIGHT_SECONDS = 3


def until_accurate(method):
    """Times a method up to its first accurate iterate. Without a target, it runs until x stands still."""

    def solve(p, order):
        seconds, before, started = 0, np.inf, time.perf_counter()
        for x, objective in method(p):
            seconds += time.perf_counter() - started
            if order.target is None:
                done = np.abs(x - before).max() <= TIGHT_STEP or seconds > TIGHT_SECONDS
            else:
                done = abs(objective() - order.target) <= ACCURACY * abs(order.target)
            if done:
                return Timed(x.ravel(), seconds)
            before, started = x, time.perf_counter()

    return solve, [None]


def accelerated(step, x):
    """FISTA (Beck and Teboulle, 2009), restarted when a step turns back (O'Donoghue and Candès, 2015)."""
    y, t = x, 1
    while True:
        before, x = x, step(y)
        yield x
        move = x - before
        if np.vdot(y - x, move) > 0:
            t = 1
        t, last = (1 + np.sqrt(1 + 4 * t * t)) / 2, t
        y = x + (last - 1) / t * move


def group_lasso(p):
    A, v = p.A, np.ones(p.A.shape[1])
    for _ in range(8):
        v = A.T @ (A @ (v / np.linalg.norm(v)))
    rate = 1 / (1.1 * np.linalg.norm(v))

    def lengths(x):
        return np.linalg.norm(x.reshape(-1, p.sizes), axis=1)

    def step(y):
        z = y - rate * (A.T @ (A @ y - p.b))
        return z * np.repeat(1 - rate * p.weight / np.maximum(lengths(z), rate * p.weight), p.sizes)

    for x in accelerated(step, np.zeros(A.shape[1])):
        yield x, lambda: np.sum((A @ x - p.b) ** 2) / 2 + p.weight * lengths(x).sum()


def completion(p):
    """Soft-Impute (Mazumder, Hastie and Tibshirani, 2010), accelerated."""
    seen, values = np.array(p.seen), None

    def step(y):
        nonlocal values
        z = y.copy()
        z.flat[seen] = p.b
        U, values, Vt = np.linalg.svd(z)
        values = values[values > p.weight] - p.weight
        return (U[:, : len(values)] * values) @ Vt[: len(values)]

    for x in accelerated(step, np.zeros((p.size, p.size))):
        yield x, lambda: np.sum((x.flat[seen] - p.b) ** 2) / 2 + p.weight * values.sum()


def denoising(p):
    """Fast gradient projection on the dual (Beck and Teboulle, 2009)."""
    b, x = p.b.reshape(p.size, p.size), None

    def differences(image):
        out = np.zeros((2, *image.shape))
        np.subtract(image[1:], image[:-1], out=out[0, :-1])
        np.subtract(image[:, 1:], image[:, :-1], out=out[1, :, :-1])
        return out

    def lengths(field):
        return np.sqrt(field[0] ** 2 + field[1] ** 2)

    def step(dual):
        nonlocal x
        x = b + dual[0] + dual[1]
        x[1:] -= dual[0, :-1]
        x[:, 1:] -= dual[1, :, :-1]
        moved = dual + differences(x / 8)
        return moved * (p.weight / np.maximum(p.weight, lengths(moved)))

    for _ in accelerated(step, np.zeros((2, *b.shape))):
        yield x, lambda: np.sum((x - b) ** 2) / 2 + p.weight * lengths(differences(x)).sum()


def correlation(p):
    """Newton's method on the dual (Qi and Sun, 2006), with conjugate gradients and a diagonal preconditioner."""
    G = p.b.reshape(p.size, p.size)

    def dual(y):
        values, P = np.linalg.eigh(G + np.diag(y))
        return np.sum(np.maximum(values, 0) ** 2) / 2 - y.sum(), values, P

    y = 1 - np.diag(G)
    value, values, P = dual(y)
    while True:
        positive = values > 0
        upper = P[:, positive]
        X = (upper * values[positive]) @ upper.T
        scale = np.diag(X) ** -0.5
        x = X * np.outer(scale, scale)
        yield x, lambda: np.sum((x - G) ** 2) / 2
        mixing = np.ones((upper.shape[1], p.size))
        mixing[:, ~positive] = 2 * values[positive, None] / (values[positive, None] - values[~positive])
        gradient = np.diag(X) - 1
        direction = conjugate_gradients(
            lambda h: np.einsum("ij,ij->i", upper @ (mixing * ((upper.T * h) @ P)), P),
            np.einsum("ij,ij->i", upper**2 @ mixing, P**2),
            -gradient,
        )
        for length in 0.5 ** np.arange(20):
            trial = dual(y + length * direction)
            if trial[0] <= value + 1e-4 * length * gradient @ direction + 1e-13 * abs(value):
                break
        y, (value, values, P) = y + length * direction, trial


def conjugate_gradients(times, diagonal, b):
    x, residual, direction, before = 0 * b, b, 0 * b, 1
    while np.linalg.norm(residual) > 1e-2 * np.linalg.norm(b):
        size = residual @ (residual / diagonal)
        direction = residual / diagonal + size / before * direction
        image = times(direction)
        length = size / (direction @ image)
        x, residual, before = x + length * direction, residual - length * image, size
    return x


SOLVERS = {
    "group-lasso": {"FISTA, NumPy": until_accurate(group_lasso)},
    "completion": {"Soft-Impute, NumPy": until_accurate(completion)},
    "total-variation": {"Dual FISTA, NumPy": until_accurate(denoising)},
    "correlation": {"Dual Newton, NumPy": until_accurate(correlation)},
}
if hasattr(scipy.optimize, "isotonic_regression"):
    SOLVERS["isotonic"] = {"SciPy": (lambda p, _: scipy.optimize.isotonic_regression(p.b).x, [None])}

REFERENCES = {kind: (next(iter(solvers)), None) for kind, solvers in SOLVERS.items()}
serve_kinds(f"{np.__version__} with SciPy {scipy.__version__}", lambda p: SOLVERS.get(p.kind, {}), REFERENCES)

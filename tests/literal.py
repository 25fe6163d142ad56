"""The paper's formulas as printed, by slow adaptive quadrature. Nothing here uses the product."""

import math
from itertools import pairwise

from scipy.integrate import quad


def f_y(y, par):
    if len(par) == 2:
        mu, sigma = par
        z = (math.log(y) - mu) / sigma
        return math.exp(-z * z / 2) / (y * sigma * math.sqrt(2 * math.pi))
    b, d, k = par
    log = math.log(d) - d * k * math.log(b) + (d * k - 1) * math.log(y) - (y / b) ** d
    return math.exp(log - math.lgamma(k))


def integral(function, low=0.0, high=math.inf):
    """Over log length, in pieces, so that no narrow peak is stepped over."""
    first, last = math.log(low) if low else -40.0, min(math.log(high), 16.0)
    cuts = [first, *(cut for cut in (-12, -5, -2, 0, 1, 2, 4, 8) if first < cut < last), last]
    return sum(
        quad(lambda u: function(math.exp(u)) * math.exp(u), a, b, epsabs=1e-13, epsrel=1e-10)[0]
        for a, b in pairwise(cuts)
    )


def t(y, r):
    return math.pi * r**2 + 2 * r * y


def p_uncut(y, r):
    if y >= 2 * r:
        return 0.0
    root = math.sqrt(4 * r**2 - y**2)
    return (2 * r**2 * math.asin(root / (2 * r)) - y / 2 * root) / t(y, r)


def kernel(x, y, r):
    return (8 * r**2 - 3 * x**2 + y * x) / (t(y, r) * math.sqrt(4 * r**2 - x**2))


def f_x(x, par, r):
    return p_uncut(x, r) * f_y(x, par) + integral(lambda y: kernel(x, y, r) * f_y(y, par), x)


def f_v(v, par, r):
    return f_y(v, par) * p_uncut(v, r) / integral(lambda y: f_y(y, par) * p_uncut(y, r), 0, 2 * r)


def tree_mean(par, r):
    return 0.5 / integral(lambda y: f_y(y, par) / (math.pi * r + 2 * y)) - math.pi * r / 2


def f_w(w, par, r, mean=None):
    return (math.pi * r + 2 * (mean or tree_mean(par, r))) / (math.pi * r + 2 * w) * f_y(w, par)


def split(par):
    size = len(par) // 2
    return par[0], par[1 : 1 + size], par[1 + size :]


def tree_mixture(par, r):
    """The share of fines in the tree, and the mean cell length."""
    eps, fines, fibers = split(par)
    short, long, pi_r = tree_mean(fines, r), tree_mean(fibers, r), math.pi * r
    mean = (2 * short * long + eps * pi_r * short + (1 - eps) * pi_r * long) / (
        2 * (eps * long + (1 - eps) * short) + pi_r
    )
    return eps * (pi_r + 2 * mean) / (pi_r + 2 * short), mean


def loglik(lengths, par, r):
    """One adaptive integral a cell and component, as fiberLD for R computes it."""
    if len(par) < 4:
        seen = integral(lambda y: f_y(y, par) * p_uncut(y, r), 0, 2 * r)
        return sum(math.log(f_y(v, par) * p_uncut(v, r) / seen) for v in lengths)
    eps, fines, fibers = split(par)
    return sum(math.log(eps * f_x(x, fines, r) + (1 - eps) * f_x(x, fibers, r)) for x in lengths)

"""Gauss rules in mpmath, by the Hankel-Cholesky route that the package does not take."""

import mpmath as mp
import numpy as np


def exact_rule(moments, n):
    """The n-node rule of mpmath moments from order 0, at the caller's working precision."""
    upper = [[0] * (n + 1) for _ in range(n)]
    for i in range(n):
        for j in range(i, n + 1):
            rest = moments[i + j] - mp.fdot((upper[k][i], upper[k][j]) for k in range(i))
            upper[i][j] = mp.sqrt(rest) if i == j else rest / upper[i][i]
    ratios = [0] + [upper[i][i + 1] / upper[i][i] for i in range(n)]
    diagonal = [ratios[i + 1] - ratios[i] for i in range(n)]
    off = [upper[i + 1][i + 1] / upper[i][i] for i in range(n - 1)] + [0]
    first = mp.matrix([[1] + [0] * (n - 1)])
    diagonal, off = mp.matrix(diagonal), mp.matrix(off)
    with mp.workdps(min(mp.mp.dps, 130)):
        mp.matrices.eigen_symmetric.tridiag_eigen(mp.mp, diagonal, off, first)
    return np.array(list(diagonal), dtype=float), np.array([z * z for z in first], dtype=float)


def normal_moments(mean, sd, count):
    moments = [mp.mpf(1), mp.mpf(mean)]
    for k in range(1, count):
        moments.append(mean * moments[k] + k * mp.mpf(sd) ** 2 * moments[k - 1])
    return moments


def gamma_moments(shape, count):
    return [mp.rf(mp.mpf(shape), k) for k in range(count + 1)]


def chi2_moments(dof, noncentrality, count):
    """From the cumulants 2^(k-1) (k-1)! (dof + k noncentrality)."""
    terms = [2**j * (mp.mpf(dof) + (j + 1) * mp.mpf(noncentrality)) for j in range(count)]
    scaled = [mp.mpf(1)]  # moment k over k!
    for k in range(1, count + 1):
        scaled.append(mp.fdot(terms[:k], scaled[::-1]) / k)
    return [moment * mp.factorial(k) for k, moment in enumerate(scaled)]

"""Fitting the cores of a trial together, by empirical Bayes.

A core's *shape* here means every free parameter but the one that sets the length of its fibers. The
cores of a trial have similar shapes, so a normal prior on shape is estimated from them, and each
core is fitted with it. Fiber length gets no prior, so no mean is pulled toward the others.

`shape_prior.py` holds the prior and one core's fit with it. `training.py` estimates the prior,
starting from `initial_prior.py`, in rounds whose update is `pooling.py`.
"""

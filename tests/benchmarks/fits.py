"""Fits beside those of surpyval, reliability and lifelines, on the same simulated records."""

import warnings

import lifelines
import numpy as np
import pandas as pd
import surpyval
from reliability import Fitters
from timing import best_of, duration, heading, row

import replacement_core as rc

QUIET = {"show_probability_plot": False, "print_results": False}


def censored(lives, rng, longest):
    watched = rng.uniform(longest / 8, longest, len(lives))
    return np.minimum(lives, watched), lives < watched


def compare(work, ours, peers):
    """Each fit gives its log-likelihood, so a lower one has missed the peak."""
    seconds, top = best_of(ours, 3)
    for name, peer in peers.items():
        theirs, value = best_of(peer, 2)
        gap = "the same" if abs(value - top) < 1e-3 else f"{value - top:+.3g}"
        row(work, duration(seconds), f"{name}: {duration(theirs)}", f"{theirs / seconds:.2g}×", gap)


def one_population(work, lives, rng, family, reliability, surpyval_fit):
    ages, failed = censored(lives, rng, 1600)
    compare(
        work,
        lambda: rc.fit(ages, failed=failed, family=family).log_likelihood,
        {
            "reliability": lambda: reliability(ages[failed], ages[~failed], **QUIET).loglik,
            "surpyval": lambda: _value_of(surpyval_fit(ages, (~failed).astype(int)), ages, failed),
        },
    )


def _value_of(model, ages, failed):
    return np.log(model.df(ages[failed])).sum() + np.log(model.sf(ages[~failed])).sum()


def _surpyval_mixture(ages, flags):
    model = surpyval.MixtureModel(dist=surpyval.Weibull, m=2)
    model.fit(ages, c=flags)
    return model


def covariates(size, rng):
    table = pd.DataFrame(rng.normal(size=(size, 5)), columns=list("abcde"))
    lives = 1000 * rng.weibull(2.5, size) * np.exp(table.to_numpy() @ [0.3, -0.2, 0.1, 0, 0.05])
    ages, failed = censored(lives, rng, 1600)
    whole = table.assign(age=ages, failed=failed)

    def ours(family):
        fit = rc.fit(ages, failed=failed, covariates=table, family=family)
        fit.effects()  # as the peer works out its intervals too
        return fit.log_likelihood

    for family, peer in (
        ("weibull", lifelines.WeibullAFTFitter),
        ("lognormal", lifelines.LogNormalAFTFitter),
    ):
        compare(
            f"`{family}`, {size:,} rows, 5 covariates",
            lambda family=family: ours(family),
            {"lifelines": lambda peer=peer: peer().fit(whole, "age", "failed").log_likelihood_},
        )
    row(
        f"All six families, {size:,} rows, 5 covariates",
        duration(best_of(lambda: ours(None), 2)[0]),
        "",
        "",
        "",
    )


def main():
    heading("Fit", "Time", "Peer", "Speed-up", "The peer's log-likelihood")
    rng, size = np.random.default_rng(4), 500
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        one_population(
            "`weibull-3`, 500 rows",
            400 + 600 * rng.weibull(2.5, size),
            rng,
            "weibull-3",
            Fitters.Fit_Weibull_3P,
            lambda ages, flags: surpyval.Weibull.fit(ages, c=flags, offset=True),
        )
        weak = rng.random(size) < 0.2
        lives = np.where(weak, 150 * rng.weibull(2, size), 1000 * rng.weibull(3, size))
        one_population(
            "`weibull-mixture`, 500 rows",
            lives,
            rng,
            "weibull-mixture",
            Fitters.Fit_Weibull_Mixture,
            _surpyval_mixture,
        )
        covariates(100_000, rng)

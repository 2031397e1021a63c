"""Precise work leaves mpmath's one precision to its caller."""

import threading
from concurrent.futures import ThreadPoolExecutor

import attrs
import mpmath

import replacement_core as rc

AGE = rc.get_model("age")(
    lifetime=rc.Weibull(shape=2.5, scale=1000), failure_cost=5, preventive_cost=1
)


@attrs.frozen(kw_only=True)
class CallsMpmath(rc.ReplacementModel):
    """C = Γ(price)/x + x, so the optimum is the root of a function that `xp` lacks."""

    supports_mpmath = True
    price: float = rc.fields.cost("")

    def cycle(self, x):
        fee = mpmath.gamma(self.price)
        return (fee if isinstance(x, mpmath.mpf) else float(fee)) + x**2, x


def test_threads_get_the_digits_that_they_would_alone():
    def solve(digits):
        return [mpmath.nstr(model.optimize(digits=digits).decision, digits) for model in models]

    models, asked, before = (AGE, CallsMpmath(price=2.5)), [20, 90, 25, 60] * 2, mpmath.mp.prec
    alone = list(map(solve, asked))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, asked)) == alone
    assert mpmath.mp.prec == before


def test_the_caller_keeps_its_own_precision_meanwhile():
    expected, seen, done = AGE.optimize(digits=200).decision, set(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(AGE.optimize, digits=200)
        work.add_done_callback(lambda _: done.set())
        while not done.wait(0.0005):
            with mpmath.workdps(5):
                done.wait(0.0005)
                seen.add(mpmath.mp.dps)
    assert seen == {5}
    assert work.result().decision == expected
    assert type(expected) is mpmath.mpf


def test_a_plugin_that_calls_mpmath_itself_gets_every_digit():
    best = CallsMpmath(price=2.5).optimize(digits=40)
    with mpmath.workdps(50):
        assert abs(best.decision / mpmath.sqrt(0.75 * mpmath.sqrt(mpmath.pi)) - 1) < 1e-39

"""From failure records to a lifetime, by maximum likelihood."""

from replacement_core.fitting.estimation import fit
from replacement_core.fitting.result import Fit

__all__ = ["Fit", "fit"]

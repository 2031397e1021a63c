"""The currency that a column names. No exchange rate is known, so another one is refused."""

from replacement_core.io.headers import Column
from replacement_core.io.tables.numbers import written_currency
from replacement_core.units import Units

_CODES = (
    "EUR USD GBP CHF JPY CNY INR CAD AUD NZD SGD HKD SEK NOK DKK PLN CZK HUF BRL MXN ZAR KRW AED"
)
_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR", "¥": "JPY CNY", "$": "USD CAD AUD NZD SGD HKD MXN"}
CURRENCIES = {code.lower(): code for code in _CODES.split()} | _SIGNS
"""Each word or sign, with the codes that it may stand for."""
CURRENCIES |= {"euro": "EUR", "euros": "EUR", "dollars": _SIGNS["$"], "pounds": "GBP"}


def is_other_currency(word: str, units: Units) -> bool:
    """Whether a code or a sign is known, and cannot stand for the scenario's currency."""
    if units.currency is None or word.lower() not in CURRENCIES:
        return False
    own = CURRENCIES.get(units.currency.lower(), units.currency.upper())
    return not set(own.split()) & set(CURRENCIES[word.lower()].split())


def is_in_own_currency(column: Column, units: Units) -> bool:
    """Whether it names the scenario's currency, and nothing else. Another one is refused."""
    signs = (sign for sign in _SIGNS if sign in column.text)
    in_cells = written_currency(column.table, column.position)
    words = [*column.bracketed, *signs, *filter(None, [in_cells])]
    for word in (word for word in words if is_other_currency(word, units)):
        raise column.refusal(
            f"is in {word.upper()}, and the scenario's currency is {units.currency}; convert it"
        )
    own = (units.currency or "").lower()
    return bool(own and words) and all(word in CURRENCIES or word in (own, "in") for word in words)

"""Amounts as a person reads them."""


def readable(value: float) -> str:
    """Two decimals, or what it takes to show an amount that is very small or very large."""
    if value == 0 or 1 <= abs(value) < 1e15:
        return f"{value:,.2f}"
    return f"{value:.4f}" if 1e-3 <= abs(value) < 1 else f"{value:.4e}"

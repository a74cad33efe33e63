"""Counts and rates in words."""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def format_mbps(mbps: float) -> str:
    return f"{mbps:,.2f}".rstrip("0").rstrip(".") + " Mb/s" if mbps >= 0.1 else f"{mbps:.2g} Mb/s"

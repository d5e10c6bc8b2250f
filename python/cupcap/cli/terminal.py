"""Text on its way to a terminal."""


def printable(line: str) -> str:
    """A line may quote a file, whose control characters must not reach the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)

"""Users' text, made safe to print."""


def printable(text: object) -> str:
    """One line with no control character, which can steer no terminal and end no comment."""
    return "".join(c if c.isprintable() else " " for c in str(text))

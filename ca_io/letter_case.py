"""A text's first letter, for the start or the middle of a sentence. The rest keep their case."""


def upper_first(text: str) -> str:
    return text[:1].upper() + text[1:]


def lower_first(text: str) -> str:
    return text[:1].lower() + text[1:]

"""The languages that have a stop list, by ISO 639-1 code."""

from ca_core.errors import InputError

# The setting's value for no stop list and no lemmas.
NO_LANGUAGE = "none"

LANGUAGES = {
    "af": "Afrikaans",
    "ar": "Arabic",
    "hy": "Armenian",
    "eu": "Basque",
    "bn": "Bengali",
    "bg": "Bulgarian",
    "ca": "Catalan",
    "zh": "Chinese",
    "hr": "Croatian",
    "cs": "Czech",
    "da": "Danish",
    "nl": "Dutch",
    "en": "English",
    "eo": "Esperanto",
    "et": "Estonian",
    "fi": "Finnish",
    "fr": "French",
    "gl": "Galician",
    "de": "German",
    "el": "Greek",
    "gu": "Gujarati",
    "he": "Hebrew",
    "hi": "Hindi",
    "hu": "Hungarian",
    "id": "Indonesian",
    "ga": "Irish",
    "it": "Italian",
    "ja": "Japanese",
    "ko": "Korean",
    "la": "Latin",
    "lv": "Latvian",
    "lt": "Lithuanian",
    "ms": "Malay",
    "mr": "Marathi",
    "no": "Norwegian",
    "fa": "Persian",
    "pl": "Polish",
    "pt": "Portuguese",
    "ro": "Romanian",
    "ru": "Russian",
    "sk": "Slovak",
    "sl": "Slovenian",
    "es": "Spanish",
    "sw": "Swahili",
    "sv": "Swedish",
    "tl": "Tagalog",
    "tr": "Turkish",
    "uk": "Ukrainian",
    "ur": "Urdu",
    "vi": "Vietnamese",
}
_CODES = {
    **{name.lower(): code for code, name in LANGUAGES.items()},
    **{code: code for code in LANGUAGES},
    "deutsch": "de",
    "español": "es",
    "français": "fr",
    "italiano": "it",
    "nederlands": "nl",
    "português": "pt",
    "русский": "ru",
    "nb": "no",
    NO_LANGUAGE: "",
}


def language_code(given: str) -> str:
    """The code for "fr", "FR", "fr-CA" or "French". It is empty for `NO_LANGUAGE`."""
    name = given.strip().lower().replace("_", "-").partition("-")[0]
    if name not in _CODES:
        raise InputError(
            f"There is no stop list for the language {given}. Give {NO_LANGUAGE}, to count the "
            f"words as they are written, or one of {', '.join(sorted(LANGUAGES))}."
        )
    return _CODES[name]

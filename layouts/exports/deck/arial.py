"""How wide text is in Arial. The server need not have the font, so its widths are listed."""

# The letters of Latin-1 by their width, in thousandths of an em. Helvetica has the same.
_REGULAR = {
    191: "'", 222: 'ijl', 260: '|¦', 278: ' !,./:;I[\\]ft·ÌÍÎÏìíîï', 333: '()-`r¡¨¯²³´¸¹',
    334: '{}', 355: '"', 365: 'º', 370: 'ª', 389: '*', 400: '°', 469: '^', 500: 'Jcksvxyzçýÿ',
    537: '¶', 556: '#$0123456789?L_abdeghnopqu¢£¤¥§«µ»àáâãäåèéêëðñòóôõöùúûüþ', 584: '+<=>~¬±×÷',
    611: 'FTZ¿ßø', 667: '&ABEKPSVXYÀÁÂÃÄÅÈÉÊËÝÞ', 722: 'CDHNRUwÇÐÑÙÚÛÜ', 737: '©®',
    778: 'GOQÒÓÔÕÖØ', 833: 'Mm', 834: '¼½¾', 889: '%æ', 944: 'W', 1000: 'Æ', 1015: '@',
}  # fmt: skip
_BOLD = {
    238: "'", 278: ' ,./I\\ijl·ÌÍÎÏìíîï', 280: '|¦', 333: '!()-:;[]`ft¡¨¯²³´¸¹', 365: 'º',
    370: 'ª', 389: '*r{}', 400: '°', 474: '"', 500: 'z',
    556: '#$0123456789J_aceksvxy¢£¤¥§«¶»àáâãäåçèéêëýÿ', 584: '+<=>^~¬±×÷',
    611: '?FLTZbdghnopquµ¿ßðñòóôõöøùúûüþ', 667: 'EPSVXYÈÉÊËÝÞ', 722: '&ABCDHKNRUÀÁÂÃÄÅÇÐÑÙÚÛÜ',
    737: '©®', 778: 'GOQwÒÓÔÕÖØ', 833: 'M', 834: '¼½¾', 889: '%mæ', 944: 'W', 975: '@', 1000: 'Æ',
}  # fmt: skip
_WIDTHS = [{x: width for width, own in font.items() for x in own} for font in (_REGULAR, _BOLD)]
_FIRST_EAST_ASIAN = "\u2e80"


def width_in_ems(text: str, *, bold: bool) -> float:
    """East Asian letters are square, and any other that is not listed counts as an o."""
    widths = _WIDTHS[bold]

    def unlisted(letter: str) -> int:
        if letter >= _FIRST_EAST_ASIAN:
            return 1000
        return widths["o" if letter > "\xff" else " "]

    return sum(widths.get(x) or unlisted(x) for x in text) / 1000

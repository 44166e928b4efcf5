"""Words that give away the role of a line or a column, in the languages that tables come in."""

import re


def _any_of(words: str) -> str:
    return "(?:" + "|".join(word.replace("~", "[ _.-]?") for word in words.split()) + ")"


def _pattern(expression: str) -> re.Pattern[str]:
    return re.compile(expression, re.IGNORECASE)


_TOTAL = _any_of(
    "totals? totaux totale[sn]? totali totaal totais totalt sum summe summa somme somma suma soma "
    "gesamt(?:summe|ergebnis)? insgesamt zusammen ergebnis eindtotaal i~alt yhteensä razem ogółem "
    "celkem spolu összesen ukupno skupaj kokku toplam jumlah tổng σύνολο итого? всего всього "
    "разом общо المجموع الإجمالي סה.?כ कुल รวม 合計 合计 总计 總計 総計 計 합계 총계 계"
)
_SUBTOTAL = _any_of("sub~tota[a-z]+ sous~totaux sous~total zwischensumme 小計 小计 소계")
_QUALIFIER = _any_of(
    "grand row column col overall marginal général general generale geral complessivo общий genel"
)

# Matched against a whole label.
TOTAL = _pattern(
    rf"\W*(?:(?:{_QUALIFIER}[ _.]?)?{_TOTAL}(?: {_QUALIFIER}| ?\(.*\))?|{_SUBTOTAL})\W*"
)
EVERYONE = _pattern(
    _any_of(
        "all overall both both~sexes everyone ensemble tous toutes alle todos todas tutti "
        r"margin 全体 전체 \(all\) \(no~label\)"
    )
    + r"(?: .*)?"
)
COUNT = _pattern(
    _any_of(
        "n nb counts? cnt freq frequency frequencies fréquence effectifs? nombre anzahl häufigkeit "
        "frecuencia recuento cantidad frequenza conteggio frequência contagem aantal antal liczba "
        "количество частота 度数 频数 人数 件数 values? obs~value valeur wert valor _freq"
    )
    + r"|(?:count|number|sum) of .*|.*[ _.](?:count|freq)"
)
WEIGHT = _pattern(
    _any_of("w wt wgt weights? poids pond pondération gewicht peso ponderador waga вес")
    + r"\d*|.*[ _.](?:weight|wt|wgt)|(?:weight|wt|wgt)_(?!kg|lb|g$).*|[pfa]weight"
)
IDENTIFIER = _pattern(
    _any_of(
        r"id # no\.? nr\.? n° № index idx obs case record respondent subject participant person "
        r"serial uuid rownames? identifiant unnamed:~0 \.\.\.1 "
        "(?:case|resp|respondent|response|row|record|subject|person|user)~(?:id|no|nr|num|number)"
    )
    + r"|.*[ _.]id|id[ _.].*"
)
LABEL = _pattern(
    _any_of(
        "year année annee jahr año anno ano jaar code age âge wave month quarter week day class "
        "grade group level site plot zip postcode category row label score rating"
    )
)
SHARE = _pattern(
    r"(?:.* )?\(?%\)?|% .*|"
    + _any_of("(?:(?:row|col|column)~)?(?:percent|percentage|pct) prop proportion pourcentage")
)
# What a corner says when it describes the cells, or is a pivot table's placeholder.
SHARE_CORNER = _pattern(
    r"\W*(?:(?:row|col\.?|column|table|total|vertical|horizontal|spalten|zeilen)[ -]?(?:n )?)?"
    r"(?:%|percent(?:ages?)?|pct|prozent|pourcentages?|porcentajes?)"
    r"(?: (?:of|within) .*| (?:row|col|column|colonne|ligne)s?)?\W*|(?:in|en) %"
)
COUNT_CORNER = _pattern(
    r"n|(?:(?:un)?weighted )?counts?|frequenc(?:y|ies)|(?:count|sum) of .*|row labels|"
    r"zeilenbeschriftungen|étiquettes de lignes|etiquetas de fila|anzahl|effectifs?|recuento"
)
WITHHELD = _pattern(
    r"[<>≤≥]=? ?\d+|\*+|\.{2,}|…|:|\?+|x|\[\w\]|#[A-Z/0!?]+|=[A-Z(].*|\d[\d.,]* ?(?:\*+|\(.*\))"
)

# Searched for inside a label.
MENTIONS_TOTAL = _pattern(rf"\b(?:{_TOTAL}|{_SUBTOTAL})\b")
NET = re.compile(
    r"\bNETT?\b|(?i:^nett?(?:$| ?[:(-])|\(nett?\)|\b(?:top|bottom)[ -]?(?:\d|two|three)\b"
    r"|\b[tb][23]b\b)"
)
NET_OR_BASE = re.compile(
    NET.pattern
    + r"|(?i:^(?:(?:un)?weighted |effective )?(?:bases?|basis|sample size)(?:$| ?[:(=]| size)"
    r"|^n ?[:(=]|^(?:un)?weighted (?:n|total|sample)\b|^(?:column|row) n$|^(?:mean|average) score$)"
)
REMARK = _pattern(
    r"^(?:[#*†‡©]|//|\(?\d+ rows?\b|"
    + _any_of("sources? notes? quelle anmerkung fuente fonte nota bron champ lecture источник")
    + r"\b ?[:.]|(?:table|tableau|tabelle|tabla) \d|(?:exported|generated|created|printed)\b)"
)

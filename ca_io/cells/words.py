"""Words that give away the role of a line or a column, in the languages that tables come in."""

import re


def _any_of(words: str) -> str:
    """A ~ stands for a space or the like, or for nothing."""
    return "(?:" + "|".join(word.replace("~", "[ _.-]?") for word in words.split()) + ")"


def _pattern(expression: str) -> re.Pattern[str]:
    return re.compile(expression, re.IGNORECASE)


def _word(words: str) -> str:
    """One of these, with no letter on either side. Unlike \\b, this parts words at _ and digits."""
    return rf"(?<![^\W\d_]){_any_of(words)}(?![^\W\d_])"


def any_word(words: str) -> re.Pattern[str]:
    return _pattern(_word(words))


def wording(label: str) -> str:
    """The label with every digit made a 2, so that numbered labels need one search only."""
    return label.translate(_DIGITS_ALIKE)


def spaced(heading: str) -> str:
    """With a space where a capital starts a new word, as in ValidVotes."""
    return _NEW_WORD.sub(" ", heading)


_NEW_WORD = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_DIGITS_ALIKE = str.maketrans("0123456789", "2" * 10)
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
_SUPPRESSED = (
    r"(?:<=?|≤) ?\d+|[*†‡?…]+|\.{2,}|x|\[\w\]|suppr(?:essed)?\.?|withheld|redacted|confidential"
)
# In place of a count that is too small to publish. Outside the counts, the last few may be labels.
SUPPRESSED = _pattern(
    rf"{_SUPPRESSED}|[*†‡~^#?/…•·x-]{{1,4}}|[^\W\d]|[(\[][^\W\d]{{1,4}}[)\]]|n\.?[pd]\.?|"
    r"(?:supp|conf)\.?"
)
# No label, though no plain number either: a suppressed count, an error or a flagged number.
WITHHELD = _pattern(rf"{_SUPPRESSED}|[>≥]=? ?\d+|:|#[A-Z/0!?]+|=[A-Z(].*|\d[\d.,]* ?(?:\*+|\(.*\))")

# Searched for inside a label.
MENTIONS_TOTAL = _pattern(rf"\b(?:{_TOTAL}|{_SUBTOTAL})\b")
BOX_CODE = _pattern(r"\b[tb][23]b\b")  # as T2B, for the top two boxes
NET = re.compile(
    r"\bNETT?\b|(?i:^nett?(?:$| ?[:(-])|\(nett?\)|\b(?:top|bottom)[ -]?(?:\d|two|three)\b"
    rf"|{BOX_CODE.pattern})"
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


def _whole(words: str) -> str:
    return rf"^\W*{_any_of(words)}\W*$"


# What programs print among the counts.
GRAND_TOTAL = _pattern(rf"{TOTAL.pattern}|{_TOTAL}\W.*|{EVERYONE.pattern}")
BASE = re.compile(
    r"(?i)^(?:(?:(?:un)?weighted |effective )?(?:bases?|basis|sample size)(?:$| ?[:(=]| size)"
    r"|n(?:$| ?[:(=])|(?:un)?weighted (?:n|total|sample)\b|(?:column|row) n$)"
)
SUMMARY = re.compile(rf"(?i:^(?:{TOTAL.pattern})$)|{NET_OR_BASE.pattern}")
OBSERVED = _pattern(
    rf"{COUNT.pattern}|"
    + _any_of(
        "observed(?:~count)? obs number persons abs(?:olute?)? beobachtet observée?s? observado "
        r"no\. num número numero (?:un)?weighted~(?:count|n)"
    )
)
PERCENT_SIGN = _pattern(r"%|^(?:(?:row|col|column)[ _.]?)?(?:percent(?:age)?|pct|pourcentage)$")
_PERCENT = _word(
    "percent(?:age|ual)?[se]? pct perc pc shares? prop(?:ortion)? pourcentages? prozent anteil "
    "porcentajes? procent(?:age)? odsetek процент доля"
)
PERCENTAGE = _pattern(rf"^\D*%\D*$|^%|\(%\)|{_PERCENT}")
STATISTIC = _pattern(
    rf"{PERCENTAGE.pattern}|"
    + _word(
        "expected erwartete? attendus? théoriques? esperad[oa]s? attes[oi] verwacht "
        r"residu\w* résidus? index rate ratio taux"
    )
)
SIGNIFICANCE = any_word(r"sig(?:nifi\w+)? comparisons? stat~test")
_MEAN = (
    "mean average avg median mittelwert durchschnitt moyenne médiane mediana? promedio média "
    "gemiddelde średnia среднее медиана 平均値?"
)
_SPREAD = (
    r"s\.?d s\.?e std\.?~(?:dev\w*|err\w*)? stdev standard~(?:deviation|error) (?:error~)?variance "
    r"standardabweichung écart~type desviación~\w+ deviazione~standard "
    "min(?:imum)? max(?:imum)? mode"
)
MEAN = any_word(_MEAN)
AVERAGE = _pattern(
    rf"^(?:weighted )?{_any_of(_MEAN)}(?: (?:score|rating|value|age|note)| ?\(.*\))?\W*$|"
    + _whole(_SPREAD)
)
SUMMARY_OR_AVERAGE = re.compile(rf"{SUMMARY.pattern}|(?i:{AVERAGE.pattern})")
ERROR = _pattern(
    "±|"
    + _word(
        r"margins?~of~error (?-i:moe|M[oO]E) "
        r"(?:std\.?|standard)~err(?:or)? marge~d.erreur margen~de~error "
        "fehlermarge standardfehler margem~de~erro (?:lower|upper)~(?:ci|bound|limit) "
        "ci~(?:lower|upper|low|high) confidence~(?:interval|limit)"
    )
)
ERROR_SUFFIX = re.compile(r"(?i:[\W_](?:se|err(?:or)?|ci|cv|rse)\W*)$|\d{3}M$")
OF_WHICH = _pattern(
    r"^\W*"
    + _word(
        r"of~which of~whom o/w thereof including incl dont davon darunter de~l[oa]s~(?:cuales|que) "
        "di~cui d[oa]s~quais waarvan varav heraf hvorav w~tym z~toho в~том~числе из~них"
    )
    + r"|^\W*(?:うち|其中)"
)

MEASURE = _pattern(
    rf"{STATISTIC.pattern}|{MEAN.pattern}|{_word(f'{_TOTAL} {_SUBTOTAL} density per')}"
)
KIND_OF_MEASURE = _pattern(
    _word("(?:measure(?:ment)?|element|indicator|statistic|metric)s? mesure indicateur indicador")
    + r"|^(?:units?|unité|unidad|einheit)(?:$|[ _.](?:of|de|meas))"
)

# Numbers that describe a category.
YEAR = any_word("year yr date period time année annee jahr año anno ano jaar rok год 年度?")
RANK = _pattern(
    _word(
        "rank(?:ing)? rang rango position posición platz order ordre puesto classement место 順位"
    )
    + "|^#$"
)
CODE = _pattern(
    _word(
        r"code codice código codigo kod kode код id key fips geoid zip postcode plz ags insee iso "
        r"nuts cd (?:nr|no\.)(?!\.?\s?\d) \w*schlüssel \w*kennziffer \w*nummer"
    )
    + r"|\w{3}code$|(?-i:[a-z]I[Dd]$|\d\dCD$)|コード|代码"
)
NAME = any_word("name label nom nombre nome naam bezeichnung libellé description")
SIZE = _pattern(r"^(?:num|n_|number of |nb)")
UNIT = _pattern(r"[(\[](?:[kcm]?m[2²]?|ha|°[CFNE]?|ft|m a\.?s\.?l\.?)[)\]]$|_(?:km2?|ha|masl)$")
_MEASUREMENTS = (
    "lat(?:itude?)? lon(?:gitude?)? lng latitud longitud easting northing altitude? elevation "
    "elev depth area höhe breitengrad längengrad profondeur superficie fläche temperature ph "
    "[xy]~coord(?:inate)? utm~[xyen] (?:soil~)?moisture"
)
MEASUREMENT = _pattern(_whole(_MEASUREMENTS))
_ANY_UNIT = r"(?: ?[(\[][^()\[\]]{1,12}[)\]]| ?%|[ _.](?:[kcm]?m|deg|pct|ppm))"
ANY_UNIT = _pattern(f"{_ANY_UNIT}$")
# Only beside many other columns, and with more evidence, are these taken for facts.
_SITE_FACTS = _any_of(
    f"{_MEASUREMENTS} alt slope aspect inclination exposure salinity conductivity humidity "
    "rainfall precipitation temp oxygen turbidity nitrate phosphate organic~matter manure grazing "
    "canopy shade phase period stratum layer spit horizon tiefe profundidad pente"
)
SITE_FACT = _pattern(rf"^(?:(?:soil|water|air|mean|max)[ _.]?)?{_SITE_FACTS}{_ANY_UNIT}?$")
SITE = _pattern(
    _any_of(
        "site plot sample station stand quadrat relev[ée] transect locality location lake context "
        "feature assemblage grave tomb trench pit unit"
    )
    + r"s?(?:[ _.]?(?:id|no\.?|nr\.?|name|code|number))?"
)
DESCRIPTOR = _pattern("|".join(x.pattern for x in (YEAR, RANK, CODE, UNIT, MEASUREMENT)))
POPULATION = _pattern(
    _whole(
        "(?:total~)?(?:population|pop|persons|people|residents|households|inhabitants|electorate) "
        "einwohner bevölkerung personen habitante?s personnes población personas "
        "popolazione inwoners"
    )
)
# Words that only add to the evidence of the numbers, so they can be many and ambiguous.
_TURNOUT = (
    r"elector\w* registered voters turnout ballots? (?:in)?valid rejected spoil[et]d? majority "
    r"inscrits? abstentions? votants? exprim\w+ blancs nuls wahlberechtigte? wähler\w* "
    r"(?:un)?gültig\w* censo votantes abstenci\w+ nulos? en~blanco brancos válidos? eleitor\w* "
    r"aptos comparecimento elettori votanti bianche nulle kiesgerechtigden opkomst "
    r"(?:on)?geldig\w* uprawnion\w+ (?:nie)?ważn\w+ избирател\w+ бюллетен\w+ 有権者数?"
)
_ABOUT_A_ROW = (
    r"day month week season visit replicate rep block treatment transect plot site station point "
    r"sample zone region district ward precinct level spit layer phase period age sex "
    r"length width height diameter volume weight mass size distance density effort duration "
    r"richness diversity shannon simpson reads population pop score liking "
    r"jour mois día dia mes punto parcela tag monat longueur largeur hauteur länge breite"
)
FACT = _pattern(
    "|".join(
        [DESCRIPTOR.pattern, _word(f"{_MEASUREMENTS} {_TURNOUT} {_ABOUT_A_ROW}"), SITE_FACT.pattern]
    )
    + r"|[ _.(\[](?:[kcm]m|kg|m2|ha|°C)[)\]]?$"
)
AMOUNT = _pattern(
    _word(
        r"votes? voix voti votos? stemmen \w*stimmen głos\w+ голос\w* hlas\w+ röster stemmer "
        r"得票数? counts? freq\w* fréq\w* total anzahl aantal antal liczba количество abundance "
        r"abondance abundancia individuals nisp mni reads tokens occurrences quantity qty "
        r"persons people observation cover(?:age)? recouvrement deckung biomass"
    )
    + r"|^(?:n|nb|num|number|nombre)[ _.]"
)
PLACE = _pattern(
    _any_of("context feature station sample unit layer trench quadrat relevé transect grave store")
)

# Columns of a file of cases.
RESPONSE = _pattern(
    _any_of("(?:open~ended~)?response antwort réponse respuesta risposta resposta reactie")
)
SURVEY_PROGRAM = _pattern(
    _any_of(
        "response~id respondent~id collector~id recorded~date distribution~channel submitdate "
        "startlanguage _uuid _submission_time ip~address"
    )
)
BOOKKEEPING = _pattern(
    SURVEY_PROGRAM.pattern
    + "|"
    + _any_of(
        r"(?:start|end|completion)~(?:date|time) start end status response~type progress finished "
        r"duration(?:~\(in~seconds\))? recipient~\w+(?:~name)? external~(?:data~)?reference "
        r"location~l\w+tude user~language email~address (?:first|last)~name custom~data~\d+ "
        r"lastpage seed datestamp ipaddr refurl token _status _index _id _submitted_by __version__ "
        r"q_recaptchascore q_relevantid\w+"
    )
)
# Searched for in a short heading. Each may also be what a question asks.
FIELDWORK = _pattern(
    _word(
        r"device browser user~agent lang(?:uage)? form version ballot flag batch quota "
        r"interview(?:er)? "
        r"enumerator collector recorder enquêteur encuestador entrevistador duration "
        r"timestamp date datum fecha ip url link uu?id guid serial e~mail phone consent attention "
        r"samp(?:le)?~(?:code|id|no|point) weight wgt "
        r"lat(?:itude)? lon(?:gitude)? easting northing coord\w* gps utm"
    )
    + r"|^[xy]$|(?:ed|ation)[ _.]?by$"
)
WRITTEN_IN = any_word(
    r"other autres? otr[oa]s? outr[oa]s? altro sonstige\w* inne specify text notes? comments? "
    r"remarks? explain describe why feedback name e~mail"
)
_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](?:\d\d?|[^\W\d]{3,9})[-/. ](?:\d\d){1,2}(?!\d)"
MOMENT = re.compile(rf"^(?:{_DAY})|^\d\d?[/:]\d\d?$|\d:\d\d:\d\d")
ADDRESS = _pattern(r"^[^@\s]+@[^@\s]+\.\w+$|^https?://|^\d{1,3}(?:\.\d{1,3}){3}$")
COUNT_OR_ANSWER = _pattern(
    _any_of(
        "frequency fréquence häufigkeit frecuencia frequenza frequência частота values? valeur "
        "wert valor nombre"
    )
    + r"|number of .*|.+[ _.](?:count|freq)"
)
PERSONAL = _pattern(
    _any_of(
        "age âge alter edad età idade leeftijd wiek возраст height größe taille altura income "
        "einkommen revenu ingresos salary bmi"
    )
    + r"(?:[ _.]?\(?(?:in )?(?:years|yrs|cm)\)?)?"
)
WEIGHT_OR_MASS = _pattern(_any_of("weight wt poids gewicht peso waga вес"))
BODY_WEIGHT = _pattern(
    _word("birth body net gross dry wet fresh kg g lbs? grams?") + r"(?=.*(?:weight|wt))|"
    r"weight_(?:kg|lbs?|g|grams?)$"
)
BODY_SIZE = any_word(
    "height length width bmi diameter girth größe grösse länge taille longueur altura talla "
    "altezza lengte wzrost рост"
)

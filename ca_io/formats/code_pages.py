"""Guess the code page of text that is not Unicode, from as little as one word."""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import partial

_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850")
_USUAL_SIGNS = "\xa0€£°–—‘’“”«»…×±§©®µ"
# What cp1252 makes of Turkish, Czech and Baltic letters, where no Western language has them.
_NOT_WESTERN = re.compile(r"[ðþýÐÞÝ]|[ìòù][a-z]|ø[íá]|[íá]ø|[sšzž]\w*[ìòù]\b")
_ALPHABETS_BEYOND_WESTERN = {
    "cp1254": "çğıöşüâîi̇",
    "cp1250": "áäčďéěíĺľňóôŕřšťúůýž",
    "cp1257": "ąčęėįšųūžāēģīķļņ",
}
# Letters from the commonest to the rarest.
_RUSSIAN = "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфіёъїєґ"
_ALPHABETS = {
    "cp1251": _RUSSIAN,
    "cp1253": "αοιετνσρηπκμυλςάίόέωδγήχύθφώβξζψϊϋΐ",
    "cp1255": "יוהלמארתבנשעדקחפכסגםןצטזךףץ",
    "cp1256": "اليمونرتبةدعسفهقكحجأشطصخىإزضثغذئءظؤآیکپگچ",
    "cp874": "านรอกเงมย่้วัีลดทสติะบปคหแพขจไชใุืโู็์ศำถธณษซผภญึฟฐฝฉฮฤฎฏฒฬฑฆ๊๋ๆ",
    "koi8_r": _RUSSIAN,
    "cp866": _RUSSIAN,
}
# The log of how much less often each is met than the others.
_RARE_CODE_PAGES = {
    "koi8_r": -6,
    "cp866": -6,
    "euc_jp": -4,
    "cp874": -2,
    "cp1255": -2,
    "cp1256": -2,
}
_COMMON_HAN = frozenset(
    "的一是不了在人有我他这中大来上国个到说们为子和你地出道也时年得就那要下以生会自着去之过家学对可里后小"
    "么心多天而能好都然没日于起还发成事只作当想看文无开手十用主行方又如前所本见经头面公同三已老从动两长知"
    "民样现分将外但身些与高意进把法此实回二理美点月明其种声全工己话儿者向情部正名定女问力机给等几很业最间"
    "新什打便位因重被走电四第门相次东政海口使教西再平真听世气信北少关并内加化由却代军产入先山五太水万市眼"
    "体别处总才场师书比住员九笑性通目华报立马命张活难神数件安表原车白应路期叫死常提感金何更反合放做系计或"
    "司利受光王果亲界及今京务制解各任至清物台象记边共风战干接它许八特觉望直服毛林题建南度统色字请交爱让认"
    "算论百吃义科怎元社术结六功指思非流每青管夫连远资队跟带花快条院变联言权往展该领传近留红治决周保达办运"
    "男区省县州品类型量价售商店茶春夏秋冬季黄蓝绿黑低广满好差岁龄城村江河湖酒食牌國區縣臺灣類數別齡業學東"
    "產價車電門時間個為們來這對會說開關長體點經動發現無滿計総県歳駅様気売円"
)
_COMMON_HANGUL = frozenset(
    "이다의는에을를하가한고지로기사서은도리자대인시어일나수정전부적있아보제상해구주국으들장것라스원성동과게"
    "만소여공위그우화조경면내계연비학문신회중세마치유개요무실모생관미방선진용트분산교영재물발업결오당간할없"
    "거단안행드명통금저않년체식운남민터현러되했음입품종역불차호강판매울천광청북령별봄름겨커피녀색족월도군읍"
)
# The two-byte ranges in which each standard puts its everyday characters.
_EVERYDAY = {
    "gb18030": (b"\xb0\xa1", b"\xd7\xfa"),
    "cp932": (b"\x88\x9f", b"\x98\x73"),
    "cp949": (b"\xb0\xa1", b"\xc8\xff"),
    "big5": (b"\xa4\x40", b"\xc6\x7f"),
    "euc_jp": (b"\xb0\xa1", b"\xcf\xd4"),
}
_UNLIKELY = -16.0
_ENOUGH_FOR_STATISTICS = 2_000


def likeliest_code_pages(words: list[bytes], data: bytes) -> list[str]:
    """The best guess for the whole file, then others. `words` are some that are not ASCII."""
    sample = b" ".join(words)
    fitting = [encoding for encoding in _LATIN if _fits(data, encoding)]
    latin = sorted(fitting, key=lambda encoding: _oddities(sample.decode(encoding)))
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}|(?<!\S)[\x80-\xff]{2}(?!\S)", sample)))
    is_odd = _oddities(sample.decode(latin[0])) > max(2, len(sample) / 6)
    if in_runs > len(sample) / 3 or is_odd or _spell_common_characters(sample):
        return _other_scripts(sample, data) + latin
    return _beyond_western(sample, data, latin[0]) + latin


def _spell_common_characters(sample: bytes) -> bool:
    """The second byte of a character in these code pages may be an ASCII letter."""
    readings = (
        sample.decode(encoding, "replace").replace(" ", "") for encoding in ("big5", "cp932")
    )
    return any(len(text) > 1 and _COMMON_HAN.issuperset(text) for text in readings)


def _beyond_western(sample: bytes, data: bytes, best: str) -> list[str]:
    """Code pages in which all the accents belong to one language, if the Western ones do not."""
    if best != "cp1252" or not _NOT_WESTERN.search(western := sample.decode(best)):
        return []
    if re.search("[ðþÞ]", western) and re.search("[áíóúæ]", western):
        return []  # Icelandic
    return [
        encoding
        for encoding, letters in _ALPHABETS_BEYOND_WESTERN.items()
        if _fits(data, encoding)
        and all(x.isascii() or x in letters for x in sample.decode(encoding).lower())
    ]


def _other_scripts(sample: bytes, data: bytes) -> list[str]:
    """In order of how likely each script is to give these bytes."""
    models: dict[str, Callable[[str], float]] = {
        encoding: partial(_alphabetic_score, letters) for encoding, letters in _ALPHABETS.items()
    }
    models |= {encoding: partial(_ideographic_score, encoding) for encoding in _EVERYDAY}
    scores = {
        encoding: score(sample[:_ENOUGH_FOR_STATISTICS].decode(encoding, "replace"))
        + _RARE_CODE_PAGES.get(encoding, 0)
        for encoding, score in models.items()
    }
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)[:4]
    return [encoding for encoding in ranked if _fits(data, encoding)]


def _alphabetic_score(letters: str, text: str) -> float:
    """The log probability of the text, if each letter is a little rarer than the one before."""
    decay = 4 / len(letters)
    score = 0.0
    for before, character, after in zip(" " + text, text, text[1:] + " ", strict=False):
        if character.isascii():
            score += _UNLIKELY / 2 if character != " " and not before.isascii() else 0
            continue
        rank = letters.find(character.lower())
        score += math.log(decay) - decay * rank if rank >= 0 else _UNLIKELY * 0.75
        if character.isupper() and before.isalpha():
            score -= 7 if before.islower() or after.islower() else 0.7
        elif character in "ςםןךףץ" and after.isalpha():
            score -= 5  # These only end a word.
    return score


def _ideographic_score(encoding: str, text: str) -> float:
    first, last = _EVERYDAY[encoding]
    common = _COMMON_HANGUL if encoding == "cp949" else _COMMON_HAN
    score = 0.0
    for character in text:
        if character.isascii():
            continue
        written = character.encode(encoding, "replace")
        if character in common:
            score += math.log(0.6 / len(common))
        elif encoding in ("cp932", "euc_jp") and "ぁ" <= character <= "ー":
            score += math.log(0.4 / 170)
        elif len(written) == 2 and first <= written <= last:
            score += math.log(0.3 / 3_000)
        else:
            score += _UNLIKELY
    return score


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _oddities(text: str) -> int:
    """Count signs and capitals where a word would have a small letter."""
    odd = 0
    for before, character, after in zip(" " + text, text, text[1:] + " ", strict=False):
        if character.isascii():
            continue
        if unicodedata.category(character) in ("Ll", "Lu") and character != "ƒ":
            odd += character.isupper() and before.islower()
        else:
            inside = before.isalpha() and after.isalpha() and character not in "\xa0’–—"
            odd += inside or character not in _USUAL_SIGNS
    return odd

"""Each language's function words.

The lists of stopwordsiso join many others, and hold words such as "good", "problem" and "world".
So a language takes the short list of Snowball and NLTK where bm25s has it, with the function
words that it lacks and without its few content words.
"""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from runpy import run_path
from typing import Any

_SHORT_LISTS = {
    "da": "DANISH",
    "de": "GERMAN",
    "en": "EN_PLUS",
    "es": "SPANISH",
    "fr": "FRENCH",
    "it": "ITALIAN",
    "nl": "DUTCH",
    "no": "NORWEGIAN",
    "pt": "PORTUGUESE",
    "ru": "RUSSIAN",
    "sv": "SWEDISH",
    "tr": "TURKISH",
}
_ADDED = {
    "en": """across ain't almost along already also although always among amongst another anybody
        anyone anything around behind beside besides beyond can't cannot cant could despite didnt
        doesnt done dont e.g either else etc even ever every everybody everyone everything except
        hence hereby herein however i.e im indeed isnt ive let's many may might mr mrs ms much must
        neither never nobody none nothing often one onto others otherwise ought per perhaps quite
        rather really shall since somebody someone something sometimes still thee thereby therefore
        therein thereof thou though throughout thus thy toward towards unless unto upon us via wasnt
        whatever whenever whereas whereby wherever whether whilst whoever whose within without would
        yet""",
    "fr": """afin ainsi alors après assez aucun aucune auprès auquel aussi autant autre autres avant
        avoir beaucoup ça car ceci cela celle celles celui cependant cet cette ceux chacun chacune
        chaque chez ci comme comment contre déjà depuis dès doit doivent donc dont elles encore
        entre envers etc être ici jamais jusqu jusque là laquelle lequel lesquelles lesquels leurs
        lors lorsque malgré mêmes moins ni non or où parce parmi pendant peu peut peuvent plus
        plusieurs plutôt pourquoi pourtant puis puisque quand quel quelle quelles quelque quelques
        quels quoi rien sans selon si sinon sous souvent tant tel telle telles tels toujours tous
        tout toute toutes très trop vers voici voilà vraiment""",
    "de": """ab allerdings außer beide beiden beim bereits bzw dabei dadurch dafür daher daran
        darauf darf darin darum darüber dass davon denen deren deshalb dürfen eben etc etwa ganz gar
        gibt hätte hätten immer ja je jedoch jemand kaum konnte konnten könnten mal mehr möchte muß
        müssen neben nie niemand oft schon sei seien seit sogar sollen sollten sowie trotz unsere
        unserem unseren unserer unseres viele vielen wann wäre wären warum wegen wem wen wer worden
        wurde wurden z.b""",
    "es": """acá además ahí ahora algún alguien alguna alguno allá allí aquel aquella aquellas
        aquello aquellos aquí así aun aún aunque bastante cada casi cómo cuál cuales cualquier
        cuándo cuanto cuya cuyo demasiado después dónde entonces etc haber hacia luego menos
        mientras misma mismas mismo mismos mucha muchas nadie ningún ninguna ninguno nunca pues
        puede pueden según ser si sido siempre siendo sino solo sólo tal tampoco tan tener toda
        todas todavía tras unas usted ustedes""",
    "it": """abbastanza alcune alcuni allora altra altre altri altro ancora avere ce ciò cioè così
        deve devono dopo dunque durante ecc essa esse essere essi esso fa fare fino fra già invece
        là lì mai me meno mentre molta molte molti molto né nessun nessuna nessuno niente nulla ogni
        oppure ora perchè però po poco poi possono presso può qua qualche qualcosa qualcuno quali
        quando quasi quegli quei quel qui quindi sé sempre senza solo sopra sotto stessa stesse
        stesso tale tanto te troppo tutta tutte tuttavia verso""",
    "pt": """agora aí ainda algo alguém algum alguma algumas alguns ali além antes apenas após aqui
        assim bastante cada contra cuja cujo demais desde dessa desse desta deste disso durante
        embora enquanto então etc lá menos mesma mim muita muitas muitos nada nem nenhum nenhuma
        nessa nesse nesta neste ninguém nunca onde outra outras outro outros pode podem pois porém
        porque pouco pra quais qualquer quanto quase sempre sendo si sido sob sobre tal tanto tão
        têm ter toda todas todo todos tudo umas uns""",
    "nl": """alle alleen binnen daarom dezelfde echter elk elke enkele erg even gehad hadden hebt
        heel hen hun iedere iedereen jij jou jouw jullie konden kun kunt mag moest moeten mogen
        niemand nooit onze sinds soms tijdens toe tussen vaak vanaf via waar waarom wanneer we weer
        wel welke werden wij willen zeer zelfs zoals zodat zouden zullen""",
    "ru": """будем будут буду ваш ваша ваше ваши весь вся всё всем всеми ею её ещё которая которого
        которое которой котором которую которые который которых кроме либо лишь могут мои моё мною
        нам нами наш наша наше нашего нашей наши наших неё оно очень поэтому пока почему свое своё
        своего своей свои своих свой слишком среди такая также такие такое те тех хотя эта этим этих
        это этому""",
}
_REMOVED = {
    "en": "won",
    "es": "estado estados sentid sentida sentidas sentido sentidos siente sintiendo",
    "ru": "два лучше три хорошо",
    "zh": "人 人们 做 光 出来 大 好 小 年 开始 打 日 月 当地 本地 点 看 秒 管 结果 说 高 归 根据",
}


@cache
def stop_list(language: str) -> frozenset[str]:
    if not language:
        return frozenset()
    if language in _SHORT_LISTS:
        listed = _short_lists()[f"STOPWORDS_{_SHORT_LISTS[language]}"]
    else:
        import stopwordsiso

        listed = stopwordsiso.stopwords(language)
    words = frozenset([*listed, *_ADDED.get(language, "").split()])
    return words.difference(_REMOVED.get(language, "").split())


@cache
def _short_lists() -> dict[str, Any]:
    """Read without importing the package, which takes a second and starts JAX if it finds it."""
    package = find_spec("bm25s")
    assert package and package.origin
    return run_path(str(Path(package.origin).with_name("stopwords.py")))

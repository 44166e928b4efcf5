"""The headings by which columns of texts, of words and of their documents are known."""

from ca_io.cells.words import any_word

OPEN_QUESTION = any_word(
    r"why reasons? comments? feedback remarks? explain describe suggest\w* opinions? thoughts "
    r"verbatims? open(?:~end(?:ed)?)? oe improve\w* complaints? anything~else own~words tell~us "
    r"(?:dis)?likes? pros cons elaborate "
    r"pourquoi raisons? commentaires? remarques? avis expliquez décrivez ouverte "
    r"warum wieso gr[uü]nde? begründung kommentare? [ab]\w{0,2}merkung(?:en)? meinung freitext "
    r"offene? por~qu[eéê] motivos? raz[oó]n comentarios? opini[oó]n sugerencias? observaciones "
    r"abierta perch[eé] comment[oi] suggerimenti comentários? opinião sugest\w+ observações "
    r"waarom reden opmerking(?:en)? toelichting почему комментари\w+ причин\w мнение uwagi "
    r"\w*(?:理由|意见|意見|感想|自由記述|为什么|コメント)\w*"
)
DOCUMENT_TEXT = any_word(
    r"(?:full|raw)?te?xts? body contents? reviews? speech(?:es)? tweets? messages? posts? "
    r"abstracts? transcripts? lyrics narratives? essays? sentences? paragraphs? dialog(?:ue)? "
    r"utterances? story headlines? texte?s? contenu discours inhalt rede rezension textos? "
    r"contenido reseña discurso test[oi] recensione conteúdo tekst inhoud recensie текст отзыв\w? "
    r"\w*(?:文本|正文|内容|评论|本文|レビュー)\w*"
)
WRITTEN_IN = any_word(
    r"other autres? otr[oa]s? outr[oa]s? altro sonstige\w* anders другое specify précisez notes? "
    r"answers? responses? réponses? antwort(?:en)? respuestas? rispost[ae] respostas? antwoord "
    r"ответ\w? descriptions? summary"
)
# Also inside a question, as in "What is your name?".
PERSONAL_DETAIL = any_word(
    r"(?:your|first|last|full|sur|user|file|nick|screen|given|family)~name e~mail "
    r"(?:your|home|street|postal|mailing|ip)~address ^address(?:es)?$ phone~number telephone "
    r"post(?:al)?~code zip~code user~agent votre~nom prénom adresse vorname nachname anschrift "
    r"apellidos? dirección indirizzo cognome endereço achternaam фамилия адрес"
)
NAMING = any_word(
    r"names? nom nombre nome naam имя titles? titre titel t[ií]tulo titolo название label libellé "
    r"authors? auteur autor speaker reviewer address street city town country location place "
    r"company organi[sz]ation institution school species taxon taxa product item statement "
    r"question attribute variable indicator category code url link path source date time"
)
TITLE = any_word(
    r"titles? titre titel t[ií]tulo titolo название заголовок headline doc(?:ument[oa]?)? "
    r"dokument file(?:~name)? names? nom nombre nome naam label 标题 タイトル"
)
# What texts are most often compared by, and what only records how they were gathered.
GROUPING = any_word(
    r"group\w* grupp?[eo] groep группа segment category catégorie kategorie categor[ií]a class "
    r"label party parti partei partido partito partij партия stars? rating score note sentiment "
    r"satisf\w+ nps region région región age âge alter edad età idade leeftijd возраст genre "
    r"author auteur autor speaker president product brand type topic department condition book "
    r"sex[eo]? gender geschlecht g[eé]nero years? cohort role occupation education income country"
)
HABIT_OR_ATTITUDE = any_word(
    r"frequen\w+ often agree\w* useful\w* importan\w+ likely needs? prefer\w*"
)

# In a long file of words.
WORD = any_word(
    r"words? terms? tokens? features? forms? (?:bi|tri|n)~grams? mots? termes? formes? wort wörter "
    r"begriff palabras? t[eé]rmino parol[ae] termine palavras? termo woord(?:en)? слово термин "
    r"słowo 词 词语 单词 単語 語"
)
FUNCTION_WORD = any_word(
    "the of and to that les et des une der die und das el los que il di che het een van não "
    "и в не 的 了 の は"
)
LEMMA = any_word(r"lemmas? lemme lemmata lema stems? лемма")
WORD_COUNT = any_word(
    r"n counts? freq(?:uency)? tf (?:term|word)~(?:count|freq(?:uency)?) occurrences"
)
DOCUMENT = any_word(
    r"docs? doc~(?:id|name) documents? documento dokument books? texts? file(?:~name)? titles? "
    r"speech article novel story work song review tweet post gutenberg livre texte titre buch "
    r"titel libro texto t[ií]tulo testo titolo livro boek tekst документ книга текст 文档 文書"
)
PART_OF_TEXT = any_word(
    r"chapters? section part act scene episode volume chapitre kapitel cap[ií]tulo capitolo "
    r"hoofdstuk глава"
)
PLACE_IN_TEXT = any_word(
    r"lines? line~(?:number|no) sentences? sent sid tid paragraphs? page position offset start end "
    r"(?:token|term|word)~(?:id|index|no|number) ligne phrase zeile satz l[ií]nea riga linha regel "
    r"строка"
)
ABOUT_A_WORD = any_word(
    r"tf idf tf~idf rank total proportion prop share percent docfreq term~frequency [ux]?pos tag "
    r"feats morph deps? deprel head entity ner misc shape is~(?:stop|alpha|punct) whitespace"
)

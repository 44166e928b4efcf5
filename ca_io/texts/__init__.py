"""From raw text to a table of documents by words.

`corpus` splits the texts once and finds their language, lemmas and stop words. `vocabulary` counts
those tokens under the user's choices, so only a change of language splits the texts again.
`prose`, `pieces`, `file_names` and `groups` decide what the documents are, and what describes them.
"""

"""The small pages behind a link that leads nowhere, and behind a delete link."""

from html import escape

DELETE_PATH = "delete-link"


def missing_link_page(root: str) -> str:
    main = f"""<h1>This link leads nowhere</h1>
<p>It was deleted, or part of it was lost in copying. If it was sent to you, ask for a new one.</p>
<p>If you made it, your own study did not go with it. This tab goes back to where you were, and
every study is under <b>Open your data</b>, then <b>Recent</b>.</p>
<p><a href="{escape(root)}">Back to my work in CA Explorer</a></p>"""
    return _page(root, "Link not found", main)


def delete_link_page(root: str) -> str:
    """The same for every link: its script reads which one from the address's fragment."""
    main = f"""<h1>Delete a shared link</h1>
<p id="delete-status" role="status">Looking for the link…</p>
<div id="delete-offer" hidden><a id="delete-target"></a><div id="link-contents"></div>
<p class="hint">This page's address lets anyone delete the link, so keep it to yourself.</p>
<button type="button" id="delete-now" data-act="{{}}">Delete this link for good</button></div>
<p><a id="home" href="{escape(root)}">Open CA Explorer</a></p>
<script src="{escape(root)}{DELETE_PATH}.js"></script>"""
    return _page(root, "Delete a shared link", main, "01-controls", "sharing")


def _page(root: str, title: str, main: str, *styles: str) -> str:
    sheets = "".join(
        f'<link rel="stylesheet" href="{escape(root)}assets/css/{name}.css">'
        for name in ("00-base", *styles)
    )
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}: CA Explorer</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="{escape(root)}assets/icon.svg">{sheets}</head>
<body class="lost"><main class="card">{main}</main></body></html>
"""

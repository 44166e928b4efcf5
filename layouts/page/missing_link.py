"""The page behind a link that leads nowhere."""

from html import escape


def missing_link_page(root: str) -> str:
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>Link not found: CA Explorer</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" href="{escape(root)}assets/css/00-base.css"></head>
<body class="lost"><main class="card"><h1>This link leads nowhere</h1>
<p>Its creator may have deleted it, or part of it was lost in copying. Ask them for a new one.</p>
<p><a href="{escape(root)}">Open CA Explorer</a></p></main></body></html>
"""

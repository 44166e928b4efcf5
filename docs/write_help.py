"""Writes the manual's pages that repeat the page's help: `python -m docs.write_help`."""

from pathlib import Path

from layouts.help.contents import Entry, contents, example_file

DOCS = Path(__file__).parent
_NOTICE = "<!-- Made from layouts/help by `python -m docs.write_help`. Edit the words there. -->"


def picture_name(walk: Entry, step: int) -> str:
    return f"{walk['page']}-{step}.png"


def _glossary(terms: list[Entry]) -> list[str]:
    opening = (
        "The page gives the same explanations under **Help**, and for any word with a dotted line. "
        "[Methods](../methods/README.md) has the formulas."
    )
    return ["# Glossary", opening, *(f"**{x['title']}.** {x['text']}" for x in terms)]


def _walk(walk: Entry) -> list[str]:
    name = example_file(walk["example"])
    parts = [
        f"# {walk['title']}",
        walk["text"],
        f"To follow along, save [{name}](../../ca_io/examples/{name}).",
    ]
    for k, step in enumerate(walk["steps"], 1):
        parts.append(f"{k}. {step['text']}")
        if "picture" in step:
            parts.append(f"   ![{step['picture']}](../images/{picture_name(walk, k)})")
    return parts


def pages() -> dict[Path, str]:
    written = contents()
    made = {DOCS / "reference" / "glossary.md": _glossary(written["terms"])}
    made |= {DOCS / "walk-throughs" / f"{x['page']}.md": _walk(x) for x in written["walks"]}
    return {path: "\n\n".join([_NOTICE, *parts]) + "\n" for path, parts in made.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")

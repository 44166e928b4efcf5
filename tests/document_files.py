"""Made-up documents on two themes, and writers for the kinds of file that hold them."""

import io
import random
import zipfile

from reportlab.pdfgen.canvas import Canvas

THEMES = {
    "sea": ["harbour", "sailor", "anchor", "storm", "island", "whale", "captain", "compass"],
    "farm": ["tractor", "barley", "meadow", "orchard", "shepherd", "plough", "barn", "cattle"],
}
SHARED = ["morning", "village", "friend", "letter", "window", "winter"]


def prose(theme, seed, sentences=30):
    """Three sentences a paragraph, each with a comma."""
    rng = random.Random(f"{theme} {seed}")
    written = []
    for k in range(sentences):
        a, b, c, d = rng.choices(THEMES[theme] * 2 + SHARED, k=4)
        written.append(f"The {a} was near the {b}, and there was a {c} with the {d}.")
        written.append(" " if (k + 1) % 3 else "\n\n")
    return "".join(written).strip()


def stories(each=3, folders=True):
    """By path, such as sea/story 1.txt or sea1.txt."""
    return {
        f"{theme}/{theme[0]}{k}.txt" if folders else f"{theme}{k}.txt": prose(theme, k).encode()
        for theme in THEMES
        for k in range(1, each + 1)
    }


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return data.getvalue()


def written(folder, files):
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    return folder


def pdf(pages, **options):
    """Each page is a list of lines. One without any holds only a drawing."""
    data = io.BytesIO()
    canvas = Canvas(data, **options)
    for lines in pages:
        canvas.rect(20, 20, 5, 5)
        for k, line in enumerate(lines):
            canvas.drawString(50, 780 - 16 * k, line)
        canvas.showPage()
    canvas.save()
    return data.getvalue()


def docx(body, prologue=""):
    space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    document = f'{prologue}<w:document xmlns:w="{space}"><w:body>{body}</w:body></w:document>'
    return zipped({"[Content_Types].xml": "<Types/>", "word/document.xml": document})

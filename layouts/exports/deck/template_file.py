"""Opens a client's PowerPoint file, and empties it of all but its masters, layouts and themes."""

import io
import zipfile
import zlib
from typing import Any

from lxml import etree
from pptx import Presentation
from pptx.exc import PythonPptxError
from pptx.oxml import parse_xml
from pptx.oxml.ns import qn

from ca_core import InputError
from ca_io.limits import MEGABYTE

MOST_MEGABYTES = 30  # assets/modules/page/deck-template.mjs has the same
_MOST_UNPACKED, _MOST_XML, _MOST_PARTS = 150 * MEGABYTE, 40 * MEGABYTE, 5_000
_SAVE_AS = "In PowerPoint, save it as a .pptx or .potx file."
_TYPES = "[Content_Types].xml"
_TEMPLATE, _DECK = b"presentationml.template.main", b"presentationml.presentation.main"
# What a part may refer to, by the last word of the relation's type. The rest is dropped.
_KEPT = {
    *("officeDocument", "slideMaster", "slideLayout", "theme", "themeOverride"),
    *("tableStyles", "font", "image", "hdphoto"),
}
_OF_THE_OLD_DECK = (
    *("sldIdLst", "notesMasterIdLst", "handoutMasterIdLst", "custShowLst"),
    *("custDataLst", "photoAlbum", "modifyVerifier", "extLst"),
)
_REFERENCE = qn("r:id").removesuffix("id")
# A shape is whole without these.
_DETACHABLE = {"hlinkClick", "hlinkHover", "hlinkMouseOver", "tags", "custData", "snd", "buBlip"}

# What the libraries raise for a file that is not as the format says.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, etree.LxmlError, PythonPptxError, EOFError, OSError),
    *(LookupError, ValueError, TypeError, AttributeError, ArithmeticError, RuntimeError),
)


def refusal(cause: str) -> InputError:
    return InputError(f"This file cannot serve as a template, as {cause}")


def emptied(file: bytes) -> Any:
    """A presentation with no slides. Raises InputError, or one of DAMAGE."""
    slides: Any = Presentation(_as_a_deck(file))
    for name in _OF_THE_OLD_DECK:
        for node in slides.element.findall(qn(f"p:{name}")):
            slides.element.remove(node)
    package = slides.part.package
    for key in _unwanted(package._rels):
        package.drop_rel(key)
    # Parts are found through the relations that remain, so what is cut off is not saved.
    waiting, seen = [slides.part], set()
    while waiting:
        if (part := waiting.pop()) not in seen:
            seen.add(part)
            _cut_relations(part)
            waiting += [relation.target_part for relation in part.rels.values()]
    return slides


def _as_a_deck(file: bytes) -> io.BytesIO:
    """python-pptx does not open a .potx, which differs from a deck in one word."""
    if len(file) > MOST_MEGABYTES * MEGABYTE:
        raise refusal(f"it is larger than {MOST_MEGABYTES} MB. Delete its slides, and save a copy.")
    if file.startswith(b"\xd0\xcf\x11\xe0"):
        if "EncryptedPackage".encode("utf-16-le") in file:
            raise refusal("it is protected by a password. Save a copy without one.")
        raise refusal(f"it is in an old Office format, such as .ppt or .pot. {_SAVE_AS}")
    if not file.startswith(b"PK"):
        raise refusal("it is not a PowerPoint file (.pptx or .potx).")
    deck = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(file)) as source, zipfile.ZipFile(deck, "w") as copy:
        _require_small(source.infolist())
        parts = {x.filename: source.open(x).read(x.file_size) for x in source.infolist()}
        types = parts.get(_TYPES, b"").replace(_TEMPLATE, _DECK)
        if b"macroEnabled.main" in types or any(x.endswith("vbaProject.bin") for x in parts):
            raise refusal(f"it can hold macros. {_SAVE_AS}")
        if _DECK not in types:
            raise refusal("it is not a PowerPoint presentation or template (.pptx or .potx).")
        if b"purl.oclc.org/ooxml" in parts["_rels/.rels"]:
            raise refusal(f"it is in the Strict Open XML format. {_SAVE_AS}")
        for name, content in (parts | {_TYPES: types}).items():
            copy.writestr(name, content)
    return deck


def _require_small(members: list[zipfile.ZipInfo]) -> None:
    if any(x.flag_bits & 1 for x in members):
        raise refusal("it is protected by a password. Save a copy without one.")
    if any(x.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for x in members):
        raise zipfile.BadZipFile("PowerPoint uses no other compression.")
    xml = [x for x in members if x.filename.lower().endswith((".xml", ".rels"))]
    for some, most, what in ((members, _MOST_UNPACKED, ""), (xml, _MOST_XML, " of XML")):
        if (size := sum(x.file_size for x in some)) > most:
            raise refusal(
                f"it unpacks to {size / MEGABYTE:,.0f} MB{what}, and the limit is "
                f"{most // MEGABYTE} MB. Delete its slides, and save a copy."
            )
    if len(members) > _MOST_PARTS:
        raise refusal(f"it has over {_MOST_PARTS:,} parts. Delete its slides, and save a copy.")


def _unwanted(relations: Any) -> set[str]:
    return {
        key
        for key, relation in relations.items()
        if relation.is_external or relation.reltype.rpartition("/")[2] not in _KEPT
    }


def _cut_relations(part: Any) -> None:
    if not (keys := _unwanted(part.rels)):
        return
    for key in keys:
        part.rels.pop(key)
    if hasattr(part, "_element"):
        _cut_references(part._element, keys)
    elif part.content_type.endswith("xml"):
        root = parse_xml(part.blob)
        _cut_references(root, keys)
        part.blob = etree.tostring(root, encoding="UTF-8", standalone=True)


def _cut_references(root: Any, keys: set[str]) -> None:
    """A link goes and leaves its shape. A linked picture, a film or an object goes whole."""
    for node in list(root.iter(etree.Element)):
        own = [x for x in node.attrib if x.startswith(_REFERENCE)]
        if not (cut := [x for x in own if node.get(x) in keys]):
            continue
        if etree.QName(node).localname in _DETACHABLE:
            _remove(node)
            continue
        shapes = [x for x in node.iterancestors() if x.getparent() is not None and _is_whole(x)]
        if len(cut) < len(own) or not shapes:
            for name in cut:
                del node.attrib[name]
            continue
        _remove(shapes[0])
        for animation in root.findall(qn("p:timing")):  # it may name that shape
            root.remove(animation)


def _is_whole(node: Any) -> bool:
    return node.tag == qn("p:bg") or node.getparent().tag in (qn("p:spTree"), qn("p:grpSp"))


def _remove(node: Any) -> None:
    node.getparent().remove(node)

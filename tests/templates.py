"""PowerPoint templates whose traits are known, built on python-pptx's 4:3 one."""

import io
import re
import zipfile

from PIL import Image
from pptx import Presentation
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls

SECRET = "Takeover"
LOGO = (7_600_000, 1_500_000, 1_200_000, 900_000)  # reaches into the body's placeholder


def png(picture):
    file = io.BytesIO()
    picture.save(file, "PNG")
    return file


def saved(slides):
    file = io.BytesIO()
    slides.save(file)
    return file.getvalue()


def parts_of(file):
    with zipfile.ZipFile(io.BytesIO(file)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def rewritten(file, name, old, new):
    parts = parts_of(file)
    parts[name], count = re.subn(old, new, parts[name], flags=re.DOTALL)
    assert count
    return zipped(parts)


def clients():
    """A dark .potx in Verdana, with a linked logo, an old slide, and its layouts in reverse.

    Its first two accents are nearly the same.
    """
    slides = Presentation()
    master, old = slides.slide_master, slides.slides.add_slide(slides.slide_layouts[1])
    old.shapes.title.text = old.notes_slide.notes_text_frame.text = SECRET
    slides.core_properties.subject = SECRET
    logo = old.shapes.add_picture(png(Image.new("RGB", (4, 3), "red")), *LOGO).element
    _, logo.xpath(".//a:blip")[0].rEmbed = master.part.get_or_add_image_part(
        png(Image.new("RGB", (4, 3), "gold"))
    )
    master.shapes.element.append(logo)
    web = master.part.relate_to(f"https://{SECRET}.invalid", RELATIONSHIP_TYPE.HYPERLINK, True)
    jump = master.part.relate_to(old.part, RELATIONSHIP_TYPE.SLIDE)
    for tag, key in (("hlinkClick", web), ("hlinkHover", jump)):
        logo.xpath(".//p:cNvPr")[0].append(
            parse_xml(f'<a:{tag} {nsdecls("a", "r")} r:id="{key}"/>')
        )
    master.element.xpath("./p:clrMap")[0].attrib.update({"bg1": "dk1", "tx1": "lt1"})
    (listed,) = master.element.xpath("./p:sldLayoutIdLst")
    listed[:] = listed[::-1]
    for k, layout in enumerate(slides.slide_layouts):
        layout.name = f"Folie {k}"
    section = f'<p:ext {nsdecls("p")} uri="x"><section xmlns="urn:x" name="{SECRET}"/></p:ext>'
    slides.element.append(parse_xml(f"<p:extLst {nsdecls('p')}>{section}</p:extLst>"))
    file = rewritten(saved(slides), "ppt/theme/theme1.xml", b"C0504D", b"4A86C0")
    file = rewritten(file, "ppt/theme/theme1.xml", b'"Calibri"', b'"Verdana"')
    return rewritten(file, "[Content_Types].xml", rb"presentation\.main", b"template.main")

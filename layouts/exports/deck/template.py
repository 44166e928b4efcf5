"""A client's template, as the style of a deck.

Slides are drawn as for the product's own deck, on a page 720 pixels high and in Arial's widths.
`finish` then scales them to the template's size and font, and gives them its colours.
"""

import copy
from collections.abc import Collection
from typing import Any

from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.util import Pt

from ca_core import InputError
from layouts.exports.deck.shapes import draw_scene, renumber_shapes
from layouts.exports.deck.template_colours import Palette, contrast, ink_on
from layouts.exports.deck.template_file import DAMAGE, emptied, refusal
from layouts.exports.deck.template_layouts import TITLES, Box, box_of, choose_layouts, kind_of
from layouts.exports.deck.template_pictures import Pictures
from layouts.exports.deck.template_theme import Theme, found, widening
from layouts.exports.deck.text import emu, height_of, remove_margins
from layouts.exports.office import EMU_A_PIXEL, saved
from layouts.exports.scene import Scene, Text, printable

_SHORTER_SIDE = 720
_LEAST_TITLE, _LARGEST_TITLE = 12, 32  # points, on that page
# On a background of less contrast, or with more artwork, all is drawn on a plain panel.
_CLEAR, _MOST_CLUTTER, _PANEL_MARGIN = 6, 0.12, 14
_LENGTHS = (
    ".//a:xfrm/*/@* | .//p:xfrm/*/@* | .//a:gridCol/@w | .//a:tr/@h | .//a:ln/@w | .//a:lnB/@w"
    " | .//a:tcPr/@*[starts-with(name(), 'mar')] | .//a:pPr/@marL | .//a:pPr/@indent"
    " | .//a:tab/@pos | .//a:spcPts/@val"
)


class Template:
    """Raises InputError for a file that cannot serve. `own_colours` are those the user chose."""

    def __init__(self, file: bytes, own_colours: Collection[str] = ()) -> None:
        self._own_colours = own_colours
        try:
            self._read(file)
        except InputError:
            raise
        except DAMAGE:
            cause = "it is damaged or cut short. Open it in PowerPoint, and save it again."
            raise refusal(cause) from None

    def _read(self, file: bytes) -> None:
        self.slides = emptied(file)
        pictures = Pictures()
        self._text, self._drawn = choose_layouts(self.slides, pictures.patches)
        page, room = Box(0, 0, self.slides.slide_width, self.slides.slide_height), self._text.room
        self._scale = min(page.width, page.height) / (_SHORTER_SIDE * EMU_A_PIXEL)
        self._pixel = self._scale * EMU_A_PIXEL
        theme = Theme(self._text.layout, page, pictures)
        ground = theme.behind(room)
        is_dim = contrast(ink_on(ground, theme).rgb, ground) < _CLEAR
        self._has_panel = is_dim or self._text.clutter > _MOST_CLUTTER
        if self._has_panel:
            ground = theme.colour("bg1")
        left, top, right, bottom = (x / self._pixel for x in room)
        inset = _PANEL_MARGIN * self._has_panel
        self.room = left + inset, top + inset, right - left - 2 * inset, bottom - top - 2 * inset
        self._palette = Palette(theme, ground)
        self._widening = widening(theme.font("+mn-lt"))
        self._title_widening = widening(theme.font(self._of_title("a:latin/@typeface", "+mj-lt")))
        self._title_size = int(self._of_title("@sz", "4400")) / 100 / self._scale
        has_colour = self._of_title("a:solidFill/*/@val", "") or self._of_title("a:gradFill", "")
        self._title_ink = (
            None if has_colour else ink_on(theme.behind(box_of(self._text.title)), theme)
        )

    def _of_title(self, path: str, otherwise: str) -> str:
        """A property of the title's letters, from the nearest place that states it."""
        master, last = self._text.layout.slide_master.element, f"a:lvl1pPr/a:defRPr/{path}"
        values = [
            *found(self._text.title.element, f".//{last}"),
            *found(master, f".//p:sp[.//p:ph[@type='title']]//{last}"),
            *found(master, f".//p:titleStyle/{last}"),
        ]
        return str(values[0]) if values else otherwise

    def as_file(self) -> bytes:
        return saved(self.slides)

    def add_slide(self, title: str, *, for_text: bool = False) -> tuple[Any, Any]:
        """A slide, and with `for_text` the frame to write in."""
        choice = self._text if for_text else self._drawn
        slide = self.slides.slides.add_slide(choice.layout)
        wanted = choice.body.element.ph_idx if for_text and choice.body is not None else None
        heading, body = None, None
        for shape in list(slide.placeholders):
            if heading is None and kind_of(shape) == kind_of(choice.title) and title:
                heading, shape.text = shape, printable(title)
            elif body is None and shape.element.ph_idx == wanted:
                body = shape
            else:
                shape.element.getparent().remove(shape.element)
        if not for_text:
            return slide, None
        if body is None:
            body = slide.shapes.add_textbox(0, 0, 0, 0)
        body.left, body.top, body.width, body.height = emu(*self.room)
        frame = body.text_frame
        remove_margins(frame)
        frame.word_wrap, frame.vertical_anchor = True, MSO_ANCHOR.TOP
        found(body.element, ".//a:bodyPr")[0].set("numCol", "1")
        return slide, frame

    def add_map(self, scene: Scene) -> None:
        """The scene was laid out for the room, without its title."""
        slide, _ = self.add_slide("")
        shapes = tuple(x for x in scene.shapes if not (isinstance(x, Text) and x.role == "title"))
        left, top, width, height = emu(*self.room)
        draw_scene(slide, scene.model_copy(update={"shapes": shapes}), width, height)
        for corner in found(slide.element, ".//p:spPr/a:xfrm/a:off"):
            corner.set("x", str(int(corner.get("x")) + left))
            corner.set("y", str(int(corner.get("y")) + top))
        if scene.title:
            slide.shapes.clone_placeholder(self._drawn.title)
            heading = slide.shapes[-1]
            heading.text = scene.title
            slide.shapes.element.insert(2, heading.element)  # first, for a screen reader
        # Dots that are one picture cannot be repainted, so nor can their labels.
        is_painted = found(slide.element, ".//p:pic//p:cNvPr[@name='Points']")
        labels = {x.colour[:7].lower() for x in shapes if isinstance(x, Text) and x.role == "label"}
        self._own_colours = {*self._own_colours, *(labels if is_painted else ())}

    def finish(self) -> None:
        slides = list(self.slides.slides)
        headings = [x for slide in slides for x in slide.placeholders if kind_of(x) in TITLES]
        size = min((self._fitting_size(x.text) for x in headings), default=0)
        for k, slide in enumerate(slides):
            relations = slide.part.rels.values()
            charts = [x.target_part for x in relations if x.reltype == RELATIONSHIP_TYPE.CHART]
            for root in (slide.element, *(chart._element for chart in charts)):
                self._resize(root)
                self._palette.repaint(root, () if k else self._own_colours)
            if self._has_panel:
                self._add_panel(slide)
            self._number(slide)
        for heading in headings:
            self._style_title(heading, size)

    def _resize(self, root: Any) -> None:
        for length in found(root, _LENGTHS):
            length.getparent().set(length.attrname, str(round(int(length) * self._scale)))
        for size in found(root, ".//a:*/@sz"):
            scaled = 10 * round(int(size) * self._scale / self._widening / 10)
            size.getparent().set("sz", str(max(scaled, 100)))

    def _fitting_size(self, title: str) -> float:
        box = box_of(self._text.title)
        width, height = box.width / self._pixel - 20, box.height / self._pixel - 6
        text = title.upper() if self._of_title("@cap", "none") != "none" else title
        size = min(self._title_size, _LARGEST_TITLE)
        room = max(width / self._title_widening, 1)
        while size > _LEAST_TITLE and height_of(text, room, size, bold=True) > height:
            size -= 1
        return size

    def _style_title(self, heading: Any, size: float) -> None:
        """All titles take the size at which the longest fits."""
        heading.text_frame.word_wrap, heading.text_frame.auto_size = True, MSO_AUTO_SIZE.NONE
        for run in heading.text_frame.paragraphs[0].runs:
            if size < self._title_size:
                run.font.size = Pt(max(round(size * self._scale), 1))
            if self._title_ink:
                run.font.fill.solid()
                run.font.color.theme_color = MSO_THEME_COLOR.TEXT_1
                self._title_ink.write(found(run.font._element, "./a:solidFill/*")[0])

    def _add_panel(self, slide: Any) -> None:
        room = self._text.room
        box = map(round, (room.left, room.top, room.width, room.height))
        panel = slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *box)
        panel.name, panel.shadow.inherit = "Panel", False
        panel.fill.solid()
        panel.fill.fore_color.theme_color = MSO_THEME_COLOR.BACKGROUND_1
        panel.line.fill.background()
        slide.shapes.element.insert(2, panel.element)  # at the back

    def _number(self, slide: Any) -> None:
        """A slide shows its layout's number only if it has the placeholder itself."""
        for shape in slide.slide_layout.placeholders:
            if kind_of(shape) == "sldNum" and not found(shape.element, ".//@r:*"):
                slide.shapes.element.append(copy.deepcopy(shape.element))
        renumber_shapes(slide)

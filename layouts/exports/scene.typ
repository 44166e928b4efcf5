// Draws the shapes that pdf.py lists. They come as data, so a user's words are never read as markup.
#let scene = json("scene.json")
#let px = 0.75pt
#let at(point) = (point.at(0) * px, point.at(1) * px)
#let paint(colour) = if colour != none { rgb(colour) }
#let pen(shape) = if shape.stroke != none and shape.width > 0 {
  (
    paint: rgb(shape.stroke),
    thickness: shape.width * px,
    dash: if shape.dash.len() > 0 { shape.dash.map(length => length * px) },
  )
}

#set document(title: if scene.title != "" { scene.title }, date: none)
#set page(width: scene.width * px, height: scene.height * px, margin: 0pt)
// A line has no height, so its place is that of its baseline.
#set text(
  font: scene.fonts,
  top-edge: "baseline",
  bottom-edge: "baseline",
  overhang: false,
  cjk-latin-spacing: none,
)

#let outline(shape) = place(curve(
  fill: paint(shape.fill),
  stroke: pen(shape),
  curve.move(at(shape.points.first())),
  ..shape.points.slice(1).map(point => curve.line(at(point))),
  ..if shape.closed { (curve.close(mode: "straight"),) },
))

#let disc(shape) = place(
  dx: (shape.x - shape.size / 2) * px,
  dy: (shape.y - shape.size / 2) * px,
  circle(radius: shape.size * px / 2, fill: paint(shape.fill), stroke: pen(shape)),
)

#let picture(shape) = place(
  dx: shape.x * px,
  dy: shape.y * px,
  image(shape.file, width: shape.width * px, height: shape.height * px, fit: "stretch"),
)

#let words(shape) = {
  let body = text(
    shape.words,
    size: shape.size * px,
    fill: rgb(shape.colour),
    weight: if shape.bold { "bold" } else { "regular" },
    style: if shape.italic and not shape.slanted { "italic" } else { "normal" },
    dir: if shape.rtl { rtl } else { ltr },
  )
  let natural = measure(body).width
  if natural == 0pt { return }
  // The server's font may be wider than the one that the browser laid the map out with.
  let width = if shape.width > 0 { calc.min(natural, shape.width * px) } else { natural }
  let line = box(width: natural, body)
  if shape.slanted { line = skew(ax: -14deg, origin: top + left, line) }
  if width < natural { line = scale(x: width / natural * 100%, origin: top + left, line) }
  line = move(dx: -width * shape.before, dy: shape.below * px, line)
  if shape.upright { line = rotate(-90deg, origin: top + left, line) }
  place(top + left, dx: shape.x * px, dy: shape.y * px, box(width: natural, line))
}

#let draw = (outline: outline, disc: disc, picture: picture, words: words)
#context for shape in scene.shapes { draw.at(shape.kind)(shape) }

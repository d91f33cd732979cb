// The layout of the report of one trial. All of its content arrives as strings, which Typst never
// reads as markup.
#let report = json("content.json")
#let title = "Dose-response analysis of a survival trial"
#let grey = luma(90)

#set document(title: title, date: none)
#set text(font: ("Libertinus Serif", ..report.fonts), size: 10pt, lang: "en", ligatures: false)
#set par(leading: 0.52em, spacing: 0.7em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 16mm, bottom: 19mm),
  footer: context text(size: 8pt, fill: grey, grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    report.source,
    counter(page).display("1 of 1", both: true),
  )),
)
#show heading: set text(size: 11pt)
#show heading: set block(above: 1.15em, below: 0.6em)

#let ruled(part) = block(breakable: part.rows.len() > 12, above: 0.8em, below: 0.9em, {
  set text(size: 9pt)
  table(
    columns: part.header.len(),
    align: (column, _) => if column == 0 { left } else { right },
    inset: (x: 6pt, y: 2.6pt),
    stroke: none,
    table.header(table.hline(stroke: 0.6pt), ..part.header.map(strong), table.hline(stroke: 0.3pt)),
    ..part.rows.flatten(),
    table.hline(stroke: 0.6pt),
  )
})

#text(size: 16pt, weight: "bold", title)

#block(width: 100%, fill: luma(243), inset: 8pt, above: 0.9em, {
  set text(size: 10.5pt)
  par(strong(report.conclusion.first()))
  for sentence in report.conclusion.slice(1) { par(sentence) }
})

#if report.warnings.len() > 0 {
  heading("Warnings")
  list(..report.warnings.map(w => [#w.text #text(size: 8pt, fill: grey, "[" + w.code + "]")]))
}

// The plot takes the foot of the first page that has room for it.
#place(bottom, float: true, clearance: 1em, {
  image("plot.svg", width: 100%, alt: report.caption)
  align(left, text(size: 8.5pt, report.caption))
})

// What is short stays on one page.
#let together(data, body) = block(
  breakable: json.encode(data, pretty: false).len() > 2400,
  width: 100%,
  above: 1.3em,
  body,
)

#for (index, section) in report.sections.enumerate() {
  let body = {
    heading(section.title)
    for part in section.parts {
      if type(part) == str { par(part) } else { ruled(part) }
    }
  }
  // The table by dose fills the first page, even if its legend must follow on the next.
  if index == 0 { body } else { together(section, body) }
}

#together(report.results, {
  heading("Results paragraph")
  par(justify: true, report.results)
})

#together(report.methods, {
  heading("Methods paragraph")
  par(justify: true, report.methods)
  block(above: 1em, {
    set text(size: 8.5pt)
    set par(hanging-indent: 1em, spacing: 0.5em)
    for work in report.references { par(work) }
  })
  heading("Provenance")
  text(size: 8.5pt, grid(columns: 2, gutter: 0.6em, ..report.provenance.flatten()))
})

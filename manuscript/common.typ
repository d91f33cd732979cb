// The look of both documents, and the only way in which results enter them: facts.json, which
// workflow/scripts/typeset.py gathers from the tidy tables.
#let facts = json("facts.json")

#let thousands(n) = str(n).rev().clusters().chunks(3).map(array.join).join(",").rev()
#let fixed(x) = str(calc.round(x, digits: 3))
#let curve-name(name) = if name == "emax" { "Emax" } else { name }
#let listed(items) = items.map(str).join(", ", last: " and ")

// Our own tables are lettered in this order. The paper's keep their numbers.
#let lettered = (
  "readings", "hardest", "attribution", "conclusions", "causes", "truths", "robustness", "advice",
  "paper/sample_size", "validation", "misprints", "claims",
)
#let table-label(name) = "Table\u{a0}" + numbering("A", lettered.position(each => each == name) + 1)

// A fixed number of decimals, with a true minus sign.
#let decimals(x, digits) = {
  let units = int(calc.round(calc.abs(x) * calc.pow(10, digits)))
  let figures = str(units)
  figures = "0" * calc.max(digits + 1 - figures.len(), 0) + figures
  if x < 0 and units > 0 { "−" }
  figures.slice(0, figures.len() - digits)
  if digits > 0 { "." + figures.slice(figures.len() - digits) }
}

// A sentence that states a finding stands inside an `if` on its checks: rules of findings.yaml,
// which also give its numbers, or verdicts of the audit.
#let holds(..names) = names.pos().all(name => facts.findings.at(name) != none)
#let low(name, digits: 2) = decimals(facts.findings.at(name).low, digits)
#let high(name, digits: 2) = decimals(facts.findings.at(name).high, digits)
#let between(name, digits: 2) = [#low(name, digits: digits) to #high(name, digits: digits)]
#let bracketed(range, digits: 2) = [between #decimals(range.low, digits) and #decimals(range.high, digits)]

#let percent(x) = decimals(100 * x, 0) + "%"
#let rates(values) = listed(values.map(rate => fixed(100 * rate) + "%"))
#let percent-between(name) = [#percent(facts.findings.at(name).low) to #percent(facts.findings.at(name).high)]

// The default run leaves out two studies, and then quotes their published tables.
#let source-of(study) = if facts.cites_this_run { raw("results/" + study + ".csv") } else [the published table #raw("results/published/" + study + ".csv")]

#let claim(name) = facts.claims.find(claim => claim.id == name)
#let reproduced(..names) = names.pos().all(name => claim(name).verdict == "reproduced")
#let differs(..names) = names.pos().all(name => claim(name).verdict == "differs")
#let caused(cause, ..names) = names.pos().all(name => claim(name).cause == cause)
#let worst(name) = decimals(calc.abs(float(claim(name).ours)), 2)
#let minus-signs(line) = line.replace(regex("-(\d)"), found => "−" + found.captures.first())

#let caption(label, body) = block(sticky: true, text(size: 9pt)[*#label.* #body])

// Short tables float, so that text fills the page around them.
#let floating(body, side: bottom) = place(side, float: true, clearance: 2em, block(width: 100%, align(top + left, body)))

// As wide as the text, unless it is then too tall for a page with its caption.
#let fitted(file) = layout(size => {
  let picture = image(file, width: size.width)
  align(center, if measure(picture).height > 19cm { image(file, height: 19cm) } else { picture })
})

#let show-figure(name) = if name in facts.figures {
  let entry = facts.figures.at(name)
  block(breakable: false, width: 100%, above: 1em, below: 1em, {
    fitted(name + ".pdf")
    v(-0.8em)
    text(size: 9pt)[*#entry.label.* #entry.caption]
  })
}

// A floating figure with what is said about it; nothing if the run has no such figure.
#let with-figure(name, body) = if name in facts.figures {
  body
  floating(side: auto, show-figure(name))
}

// A table with three rules, whose header repeats on every page.
#let ruled(headings, rows, groups: (), flush: 1, columns: auto, size: 8.5pt, pad: 2.6pt) = {
  set text(size: size, number-width: "tabular")
  set par(justify: false, leading: 0.45em)
  let upper = groups.map(((title, span)) => table.cell(
    colspan: span, align: center, stroke: if title != "" { (bottom: 0.3pt) }, strong(title),
  ))
  table(
    columns: if columns == auto { (auto,) * flush + (1fr,) * (headings.len() - flush) } else { columns },
    align: (x, _) => if x < flush { left } else { right },
    stroke: none,
    inset: (x: 3.5pt, y: pad),
    fill: (_, y) => if rows.len() > 12 and y > 1 and calc.odd(y) { luma(245) },
    table.header(table.hline(stroke: 0.7pt), ..upper, ..headings.map(strong), table.hline(stroke: 0.4pt)),
    ..rows.flatten(),
    table.hline(stroke: 0.7pt),
  )
}

#let show-table(name, ..style) = if name in facts.tables {
  let entry = facts.tables.at(name)
  block(breakable: entry.rows.len() > 20, above: 1.4em, below: 1.4em, {
    caption(if name in lettered { table-label(name) } else { entry.label }, entry.caption)
    ruled(entry.headings, entry.rows, groups: entry.groups, flush: entry.left, ..style)
  })
}

#let manuscript(title, body) = {
  set document(title: title, author: "The mcpmod developers", date: none)
  set page(paper: "a4", margin: (x: 2cm, y: 2.1cm), numbering: "1")
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true)
  set heading(numbering: "1.1")
  show heading: set block(above: 1.4em, below: 0.8em)
  set math.equation(numbering: "(1)")
  align(center)[
    #par(justify: false, text(size: 17pt, weight: "bold", title))
    The mcpmod developers
  ]
  block(fill: luma(243), inset: 9pt, width: 100%, text(size: 9.5pt)[
    This is an independent reproduction of #cite(<diniz2023>, form: "prose"). It is not their
    paper, and they have not reviewed it. The methods are theirs unless stated otherwise. The text,
    the code and any errors are ours.
  ])
  if facts.warning != "" {
    block(stroke: 1pt + rgb("#B2182B"), inset: 9pt, width: 100%, text(fill: rgb("#B2182B"))[
      *#facts.warning.* The Monte Carlo error is too large for these results to be used to assess the paper.
    ])
  }
  body
}

#let back-matter() = {
  heading(numbering: none)[Software and reproducibility]
  [
    The results were computed with seed #facts.seed on #facts.platform, using
    #listed(facts.versions.pairs().map(pair => pair.join(" "))). The file `provenance.json`
    records every setting, and digests of the simulation code.
  ]
  set text(size: 9.5pt)
  bibliography("references.bib", style: "apa", title: "References")
}

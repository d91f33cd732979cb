#import "common.typ": *
#place.flush()
#pagebreak(weak: true)
#counter(heading).update(0)
#set heading(numbering: "A.1", supplement: [Appendix])

= Misprints in the paper <misprints>

This report gives the corrected formulas. Our test suite checks them against finite differences, against
exact moments for a single arm, and against the R packages survival, DoseFinding and MCPModBC.

#caption(table-label("misprints"))[Misprints, their corrections and the evidence for each.]
#ruled(("Location", "As printed", "Correction", "Evidence"), flush: 4, columns: (0.75fr, 1fr, 1.1fr, 1.5fr), pad: 4pt, (
  ([Table 1; for $Delta$, also the text], [maximum response 2.96 and $Delta$ = 0.693, which read 4 and 2 as time ratios],
    [hazard ratios 4 and 2, so effects of $sigma log 4$ and $sigma log 2$],
    [The paper's text gives hazard ratios and a maximum response of 2.26#if facts.readings.len() > 0 [\; #table-label("readings") compares both]. The true MEDs are the same either way.]),
  ([Table 1], [exponential: 10% at $x_1$], [10% at dose 50], [Only dose 50 gives the printed $delta$ = 22.756.]),
  ([Table 1], [logistic: $E_0$ = 1.569], [this is the response at dose 0; $E_0$ is lower], [The logistic function is not zero at dose 0.]),
  ([Table 1], [no MED for the linear model], [half the highest dose], [$Delta$ is half the maximum effect.]),
  ([Weights], $w'' = -w' (h - 1) slash sigma$, $w'' = +w' (h - 1) slash sigma$, [This is the derivative of $w'$. The paper's supplement has the correct sign.]),
  ([Wald tests], [$"Cov"_2^(-1)$ inside the braces], $"Cov"_2$, [The term in braces is inverted, so it must be a covariance matrix, as in the supplement.]),
  ([Wald tests], [$p$ degrees of freedom], [the rank of $C$], [The quadratic form has that rank.]),
  ([MCP step], [a squared statistic], [the signed $t$], [The stated alternative is one-sided, and so is the authors' package.]),
  ([Likelihood], [$-n log sigma$ inside the sum], $-log sigma$, [The density has one factor $1 slash sigma$ per event.]),
  ([Hybrid censoring], $q = P(W_((r)) <= log L)$, [its complement], [Otherwise types I and II would not be $q = 1$ and $q = 0$.]),
  ([Beta shape], [the factor $beta(delta_1, delta_2)$], $(delta_1 + delta_2)^(delta_1 + delta_2) slash (delta_1^(delta_1) delta_2^(delta_2))$, [This makes the peak 1, as the printed $E_"Max"$ requires.]),
  ([Rayleigh mean], $lambda sqrt(pi slash 2)$, $lambda sqrt(pi) slash 2$, [The mean is $lambda Gamma(1 + sigma)$ with $sigma = 1 slash 2$.]),
  ([Supplement], [$kappa_(r,s)$ negative; $R^top W R$], [positive; $sigma^(-2) R^top W R$], [Both are parts of $K = sigma^(-2) X^top W X$.]),
))

= Assessment of each claim <claims>

#caption(table-label("claims"))[
  All claims, paraphrased, as in `claims.csv`. An asterisk marks a conclusion, and n is the number of
  subjects per dose. "Ours" is our estimate that is least favourable to the claim. A number in
  parentheses is our interpretation of a qualitative term. MCSE: Monte Carlo standard error.
]
#{
  set table.cell(breakable: false)
  let row(claim) = (
    {
      claim.claim + if claim.weight == "conclusion" { "\u{a0}*" }
      linebreak()
      set text(size: 7.5pt, fill: luma(70))
      if claim.cause != "" [*Cause: #claim.cause.* ]
      minus-signs(claim.note + " " + claim.evidence)
    },
    claim.paper,
    minus-signs(claim.ours),
    if claim.verdict == "differs" { strong(claim.verdict) } else { claim.verdict },
  )
  ruled(
    ("Claim and evidence", "Paper", "Ours", "Verdict"), facts.claims.map(row),
    flush: 4, pad: 3.4pt, columns: (1fr, 2.3cm, auto, auto),
  )
}

# The works that methods.jinja cites, by the words with which it cites them.
Abbott 1925: >-
  Abbott WS (1925). A method of computing the effectiveness of an insecticide. Journal of Economic
  Entomology 18, 265–267.
Bretz et al. 2005: >-
  Bretz F, Pinheiro JC, Branson M (2005). Combining multiple comparisons and modeling techniques in
  dose-response studies. Biometrics 61, 738–748.
Clopper and Pearson 1934: >-
  Clopper CJ, Pearson ES (1934). The use of confidence or fiducial limits illustrated in the case of
  the binomial. Biometrika 26, 404–413.
Cox and Snell 1968: >-
  Cox DR, Snell EJ (1968). A general definition of residuals. Journal of the Royal Statistical
  Society, Series B 30, 248–275.
Diniz et al. 2023: >-
  Diniz MA, Gallardo DI, Magalhães TM (2023). Improved inference for MCP-Mod approach using
  time-to-event endpoints with small sample sizes. Pharmaceutical Statistics. doi:10.1002/pst.2303.
Fay et al. 2013: >-
  Fay MP, Brittain EH, Proschan MA (2013). Pointwise confidence intervals for a survival
  distribution with small samples or heavy censoring. Biostatistics 14, 723–736.
Firth 1993: >-
  Firth D (1993). Bias reduction of maximum likelihood estimates. Biometrika 80, 27–38.
Heinze et al. 2003: >-
  Heinze G, Gnant M, Schemper M (2003). Exact log-rank tests for unequal follow-up. Biometrics
  59(4).
Kaplan and Meier 1958: >-
  Kaplan EL, Meier P (1958). Nonparametric estimation from incomplete observations. Journal of the
  American Statistical Association 53, 457–481.
Magalhães et al. 2021: >-
  Magalhães TM, Botter DA, Sandoval MC (2021). A general expression for second-order covariance
  matrices: an application to dispersion models. Brazilian Journal of Probability and Statistics 35,
  37–49.
Marcus et al. 1976: >-
  Marcus R, Peritz E, Gabriel KR (1976). On closed testing procedures with special reference to
  ordered analysis of variance. Biometrika 63, 655–660.
Peto and Peto 1972: >-
  Peto R, Peto J (1972). Asymptotically efficient rank invariant test procedures. Journal of the
  Royal Statistical Society, Series A 135, 185–207.
Pinheiro et al. 2014: >-
  Pinheiro J, Bornkamp B, Glimm E, Bretz F (2014). Model-based dose finding under model uncertainty
  using general parametric models. Statistics in Medicine 33, 1646–1661.
Westfall and Young 1993: >-
  Westfall PH, Young SS (1993). Resampling-Based Multiple Testing: Examples and Methods for p-Value
  Adjustment. Wiley.

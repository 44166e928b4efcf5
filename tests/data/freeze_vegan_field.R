# Writes vegan_field_reference.json. Run from this folder: Rscript freeze_vegan_field.R
library(vegan)
data(dune, dune.env)
plain <- function(x) unname(as.matrix(x))
env <- transform(dune.env, Manure = as.numeric(as.character(Manure)), Use = factor(Use, ordered = FALSE))
set.seed(1)

blocked <- cca(dune ~ A1 + Manure + Condition(Management), env)
within <- how(blocks = env$Management, nperm = 19999)
overall <- anova(blocked, permutations = within)
margin <- anova(blocked, by = "margin", permutations = 9)

rows <- c(3, 12, 18)
columns <- c("Bellpere", "Juncarti")
active <- dune[-rows, !names(dune) %in% columns]
placed <- function(formula) {
  fit <- cca(formula, env[-rows, ])
  at <- function(data, type) plain(predict(fit, data, type = type, scaling = 2))
  list(
    species = plain(scores(fit, seq_along(fit$CCA$eig), "sp", scaling = 2)),
    wa = if (is.null(fit$pCCA)) at(dune[rows, names(active)], "wa"),
    lc = at(env[rows, ], "lc"), sp = at(dune[-rows, columns], "sp")
  )
}

# Each step's pseudo-F, for the candidates in the order Management, A1.
steps <- c(
  anova(cca(dune ~ Management, env), permutations = 9)$F[1],
  anova(cca(dune ~ A1 + Condition(Management), env), permutations = 9)$F[1]
)
jsonlite::write_json(
  list(
    versions = list(R = as.character(getRversion()), vegan = as.character(packageVersion("vegan"))),
    blocks = list(
      eigenvalues = unname(blocked$CCA$eig), pseudo_f = overall$F[1], p = overall$Pr[1],
      margin_f = margin$F[1:2]
    ),
    rows = rownames(dune)[rows], columns = columns,
    whole = placed(active ~ A1 + Management),
    partial = placed(active ~ A1 + Management + Condition(Use)),
    steps = steps
  ),
  "vegan_field_reference.json", digits = 12, auto_unbox = TRUE
)

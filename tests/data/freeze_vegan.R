# Writes vegan_reference.json. Run from this folder: Rscript freeze_vegan.R
# The dune meadow data are from Jongman, ter Braak and van Tongeren (1987), as vegan has them (GPL-2).
library(vegan)
data(dune, dune.env)
plain <- function(x) unname(as.matrix(x))
set.seed(1)

frozen <- function(fit) {
  axes <- seq_along(fit$CCA$eig)
  at <- function(scaling) lapply(
    scores(fit, axes, c("sp", "wa", "lc", "bp", "cn"), scaling = scaling),
    function(x) list(names = rownames(x), values = plain(x)))
  by <- function(how) as.list(head(anova(fit, by = how, permutations = 9), -1)[c("Df", "ChiSquare", "F")])
  list(
    eigenvalues = unname(fit$CCA$eig), residual_eigenvalues = unname(fit$CA$eig[1:2]),
    inertia = fit$tot.chi, conditioned = sum(fit$pCCA$tot.chi), constrained = fit$CCA$tot.chi,
    pseudo_f = anova(fit, permutations = 9)$F[1], terms = by("terms"), margin = by("margin"),
    interset = unname(intersetcor(fit)["A1", ]),
    inflation = unname(vif.cca(fit)["A1"]), scaling_1 = at(1), scaling_2 = at(2)
  )
}

whole <- cca(dune ~ A1 + Management, dune.env)
numbers <- data.frame(A1 = dune.env$A1, Manure = as.numeric(as.character(dune.env$Manure)))
fitted <- function(scaling) {
  vectors <- envfit(cca(dune), numbers, scaling = scaling, permutations = 0)$vectors
  # envfit's r2 centres the weighted values a second time, so lm's is kept beside it.
  sites <- scores(cca(dune), display = "sites")
  by_lm <- sapply(numbers, function(x) summary(lm(x ~ sites, weights = rowSums(dune)))$r.squared)
  list(directions = plain(unclass(vectors$arrows)), r2 = unname(vectors$r), lm_r2 = unname(by_lm))
}
jsonlite::write_json(
  list(
    versions = list(R = as.character(getRversion()), vegan = as.character(packageVersion("vegan"))),
    counts = plain(dune), sites = rownames(dune), species = colnames(dune),
    annotations = c(numbers, lapply(dune.env[c("Management", "Use")], as.character)),
    lone_interset = intersetcor(cca(dune ~ A1, dune.env))[1],
    whole = frozen(whole),
    partial = frozen(cca(dune ~ A1 + Management + Condition(factor(Use, ordered = FALSE)), dune.env)),
    envfit = list(scaling_1 = fitted(1), scaling_2 = fitted(2))
  ),
  "vegan_reference.json", digits = 12, auto_unbox = TRUE
)

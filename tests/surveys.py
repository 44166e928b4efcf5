"""Surveys whose truth is known, and R's results for published ones."""

import json

import numpy as np
import pandas as pd

from ca_core.multiple.burt import cross_tables
from ca_core.multiple.coding import coded
from ca_core.multiple.solution import design_of
from tests.support import DATA, EXAMPLES

R = json.loads((DATA / "surveys" / "r_reference.json").read_text("utf-8"))


def published(name):
    folder = EXAMPLES if name == "election" else DATA / "surveys"
    return pd.read_csv(folder / f"{name}.csv")


def class_rates(seed, classes, questions, answers, evenness=1.0):
    """Of shape (classes, questions, answers): how each kind of respondent answers."""
    return np.random.default_rng(seed).dirichlet([evenness] * answers, (classes, questions))


def drawn(rng, rates, count, sizes=None):
    """Answers that are unrelated within each class, so that k classes make k − 1 real axes."""
    members = rng.choice(len(rates), count, p=sizes)
    chance = rng.random((count, rates.shape[1], 1))
    codes = (chance > rates.cumsum(axis=2)[members][..., :-1]).sum(axis=2)
    return {f"q{k + 1}": column for k, column in enumerate(codes.T)}, members


def designed(answers, weights=None, passive=None, questions=None):
    cases = coded(answers, (), weights)
    tables = cross_tables(cases, cases.variables, sampling_weights=weights is not None)
    return cases, design_of(tables, questions or len(cases.variables), passive or {}, False)

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mcd.analysis.modules.enrichment import _log_tail, find_enrichment
from mcd.analysis.modules.names import fold_sets, name_groups
from mcd.data.dataset import Dataset
from mcd.genes.catalogue import catalogue, shipped_sets, shipped_version
from tests import chance

INTERFERON = ["ISG15", "MX1", "IFIT2", "IFIT3", "OAS1", "RSAD2", "IFI44", "IRF7", "USP18", "IFI35"]


def table(names, aliases=None):
    return Dataset("test", pd.DataFrame(0.0, range(5), names), aliases=aliases)


def first_group(data, size):
    return pd.Series(np.arange(len(data.names)) < size, data.names).astype(int)


@pytest.fixture(scope="module")
def genes():
    """The interferon genes, then 2,000 others."""
    known = sorted(set(" ".join(shipped_sets().genes).split()) - set(INTERFERON))
    return [*INTERFERON, *np.random.default_rng(0).choice(known, 2000, replace=False).tolist()]


def test_the_tail_is_scipys():
    random = np.random.default_rng(0)
    marked, drawn = random.integers(1, 901, (2, 300))
    overlap = random.integers(np.maximum(1, marked + drawn - 900), np.minimum(marked, drawn) + 1)
    expected = stats.hypergeom.logsf(overlap - 1, 900, marked, drawn)
    np.testing.assert_allclose(_log_tail(overlap, 900, marked, drawn), expected, 1e-9, 1e-10)


def test_own_sets_agree_with_fishers_test():
    random, names = np.random.default_rng(0), [f"g{number}" for number in range(200)]
    labels = pd.Series(np.repeat([1, 2, 5, 0], [30, 20, 5, 145]), names)
    sets = {f"s{k}": tuple(random.choice(names[: 40 + 20 * k], 12, False)) for k in range(8)}
    found = find_enrichment(labels, {**sets, "tiny": ("g1", "absent")}, table(names))
    p = {
        (module, name): stats.fisher_exact(
            pd.crosstab(labels == module, labels.index.isin(members)), "greater"
        ).pvalue
        for module in (1, 2, 5)
        for name, members in sets.items()
    }
    q = dict(zip(p, stats.false_discovery_control(list(p.values())), strict=True))
    assert len(found.table) > 10
    for row in found.table.itertuples():
        shared = sorted(set(sets[row.gene_set]) & set(labels.index[labels == row.module]))
        assert (row.genes, row.overlap) == (", ".join(shared), len(shared))
        assert row.q == pytest.approx(q[row.module, row.gene_set])
    assert found.n_tested == 8


@pytest.mark.parametrize("kind", ["symbols", "ensembl", "mouse"])
def test_interferon_genes_are_named_so(genes, kind):
    other = {
        "symbols": dict(zip(genes, genes, strict=True)),
        "ensembl": {to: own for own, to in catalogue("human").by_id.items() if "ENSG" in own},
        "mouse": {to: own for own, to in catalogue("mouse").orthologues.items()},
    }[kind]
    data = table([other[gene] for gene in genes if gene in other])
    found = pickle.loads(pickle.dumps(find_enrichment(first_group(data, 12), None, data)))
    assert name_groups(found).to_dict() == {1: "Interferon alpha response"}
    assert ("Isg15" if kind == "mouse" else "ISG15") in found.table.loc[0, "genes"]
    assert shipped_version() in found.note
    folded = fold_sets(found)
    assert len(folded) <= 3
    assert (found.table["q"] <= 0.05).sum() > 20


def test_random_groups_get_no_name(genes):
    data, named = table(genes), []
    sizes = [400, 200, 100, 50, *[20] * 16, *[5] * 80]
    labels = np.repeat([*range(1, 101), 0], [*sizes, len(genes) - sum(sizes)])
    for random in chance.generators(3):
        found = find_enrichment(pd.Series(random.permutation(labels), genes), None, data)
        named.append(name_groups(found) != "")
    assert not chance.too_often(named, 0.05 / 100, catches=0.02)  # 5% for the hundred together


def test_unknown_variables_get_no_name_and_the_reason():
    data = table([f"b{number:04}" for number in range(50)])
    found = find_enrichment(first_group(data, 10), None, data)
    assert found.table.empty
    assert fold_sets(found).empty
    assert name_groups(found).to_dict() == {1: ""}
    assert "not recognised as human or mouse" in found.note


def test_no_group_is_named_for_a_disease(genes):
    library = shipped_sets()
    members = library.genes[library.title == "Influenza infection"].iloc[0].split()
    data = table(list(dict.fromkeys([*members, *genes])))
    found = find_enrichment(first_group(data, len(members)), None, data)
    assert found.table.loc[0, "gene_set"] == "Influenza infection (Reactome)"
    assert name_groups(found)[1] not in ("", "Influenza infection")


def test_no_groups_give_empty_tables(genes):
    found = find_enrichment(first_group(table(genes), 0), None, table(genes))
    assert found.table.empty
    assert name_groups(found).empty


def test_own_sets_match_another_kind_of_id(genes):
    entrez = {to: own for own, to in catalogue("human").by_id.items() if own.isdigit()}
    sets = {"HALLMARK_MY_RESPONSE": tuple(f"{entrez[gene]}.0" for gene in INTERFERON)}
    data = table(genes)
    found = find_enrichment(first_group(data, 10), sets, data)
    assert found.table.loc[0, "overlap"] == 10
    assert name_groups(found)[1] == "MY response"


def test_own_sets_that_match_nothing_say_so():
    data = table(list("abcdef"))
    found = find_enrichment(first_group(data, 3), {"set": ("x", "y", "z")}, data)
    assert "none of the 1 has 3" in found.note


def test_several_rows_of_a_gene_count_once():
    data = table(["a", "a (2)", "a (3)", "b", "c", "d", "e"])
    found = find_enrichment(first_group(data, 4), {"set": ("a", "A", "b", "c")}, data)
    assert found.table.loc[0, ["overlap", "set_size", "genes"]].tolist() == [2, 3, "a, b"]
    assert "among the 5 genes" in found.note

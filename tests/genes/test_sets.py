import json
from pathlib import Path

import pandas as pd
import pytest

from mcd.errors import DataError
from mcd.genes.catalogue import readable_title, shipped_sets
from mcd.genes.sets import as_gene_sets, read_gmt
from tests.reading.tables import workbook

SHARED = Path(__file__).parents[3] / "shared" / "data"
SETS = {"SET_A": ("TP53", "MDM2", "ATM", "BAX"), "Set b": ("ESR1", "PGR", "GATA3")}
PAIRS = [(name, gene) for name, genes in SETS.items() for gene in genes]
COLUMNS = pd.DataFrame({name: pd.Series(genes) for name, genes in SETS.items()})


def rows(description, between="\t"):
    return "\n".join(between.join([name, *description, *genes]) for name, genes in SETS.items())


def long(header, line):
    return header + "".join(line.format(*pair) + "\n" for pair in PAIRS)


FILES = {
    "na.gmt": rows(["na"]),
    "address.gmt": rows(["https://example.org/set"]),
    "words.txt": rows(["some words"]),
    "accession.gmt": rows(["GO:0006915"]),
    "constant.gmt": rows(["BLA"]),
    "blank.txt": rows([""]),
    "no_description.gmt": rows([]),
    "no_description.csv": rows([], ","),
    "msigdbr.tsv": long("gs_cat\tgs_name\tentrez_gene\tgene_symbol\n", "H\t{}\t1\t{}"),
    "term2gene.csv": long('"","term","gene"\n', '"1","{}","{}"'),
    "gene_first.csv": long("gene;module\n", "{1};{0}"),
    "no_header.tsv": long("", "{}\t{}"),
    "no_header_gene_first.tsv": long("", "{1}\t{0}"),
    "other_header.gmt": long("Liste\tGen\n", "{}\t{}"),
    "weights.csv": long("source,target,weight\n", "{},{},0.5"),
    "joined.tsv": "pathway\tgenes\n" + "\n".join(f"{k}\t{', '.join(v)}" for k, v in SETS.items()),
    "columns.csv": COLUMNS.to_csv(index=False),
    "short_first.tsv": COLUMNS.iloc[:, ::-1].to_csv(index=False, sep="\t"),
    "from_r.csv": COLUMNS.to_csv(na_rep="NA"),
    "sets.gmx": COLUMNS.to_csv(index=False, sep="\t").replace("\n", "\nna\tna\n", 1),
    "enrichr.txt": "\n".join(f"{k}\t\t" + ",1.0\t".join([*v, ""]) for k, v in SETS.items()),
    "joined_no_header.tsv": "\n".join(f"{k}\t{','.join(v)}" for k, v in SETS.items()),
    "results.csv": "ID,Description,pvalue,geneID\n"
    + "\n".join(f"GO:{len(v)},{k},0.01,{'/'.join(v)}" for k, v in SETS.items()),
    "biomart.txt": long("Gene name\tGO term accession\tGO term name\n", "{1}\tGO:1\t{0}"),
    "markers.tsv": long("species\tofficial gene symbol\tcell type\tnote\n", "Hs\t{1}\t{0}"),
    "short_header.tsv": long("term\tgene\n", "1\t{}\t{}"),
    "weights_no_header.tsv": long("", "{}\t{}\t0.5"),
    "wide_no_header.tsv": long("", "{}\thttps://example.org\t{}\tTAS"),
    "grid.csv": "gene,SET_A,Set b\n"
    + "".join(f"{gene},{name == 'SET_A':d},{name != 'SET_A':d}\n" for name, gene in PAIRS),
    "mapping.json": json.dumps(SETS),
    "msigdb.json": json.dumps({k: {"pmid": "1", "geneSymbols": v} for k, v in SETS.items()}),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_layout_gives_the_same_sets(name, encoding):
    assert read_gmt(FILES[name].encode(encoding), name) == SETS


def test_a_workbook_of_one_sheet():
    cells = [["term", "gene"], *map(list, PAIRS)]
    assert read_gmt(workbook(Sets=cells), "sets.xlsx") == SETS
    with pytest.raises(DataError, match="several sheets"):
        read_gmt(workbook(Sets=cells, More=cells), "sets.xlsx")


@pytest.mark.parametrize("top", ["", "Gene symbol\n", "mine\n> A description\n"])
def test_a_plain_list_is_one_set(top):
    assert read_gmt(f"{top}TP53\nMDM2\nATM\n".encode(), "mine.txt") == {
        "mine": ("TP53", "MDM2", "ATM")
    }


def test_a_list_keeps_its_title():
    assert read_gmt(b"SET_A\nTP53\nMDM2\nATM\nBAX\n", "a.grp") == {"SET_A": SETS["SET_A"]}


def test_genes_with_their_go_terms():
    found = read_gmt(b"TP53\tGO:0000001, GO:0000002\nATM\tGO:0000002\n", "genes.map")
    assert found == {"GO:0000001": ("TP53",), "GO:0000002": ("TP53", "ATM")}


def test_metabolites_keep_their_commas_slashes_and_spaces():
    names = ("1,5-anhydroglucitol", "TG(16:0/18:1/18:2)", "L glutamic acid")
    text = "pathway\tmember\n" + "".join(f"p\t{name}\n" for name in names)
    assert read_gmt(text.encode(), "sets.tsv") == {"p": names}


def test_frames_and_mappings_are_sets_too():
    assert as_gene_sets(COLUMNS) == SETS
    assert as_gene_sets(pd.DataFrame(PAIRS, columns=["term", "gene"])) == SETS
    assert as_gene_sets(SETS) == SETS


def test_measurements_are_no_gene_sets():
    with pytest.raises(DataError, match="holds no gene set"):
        read_gmt(b"gene,a,b,c\nTP53,1.5,2.5,0.1\nATM,0.3,2.2,1.1\nBAX,3.1,2.7,0.4\n", "table.csv")


@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared data are absent")
@pytest.mark.parametrize(
    ("path", "size"),
    [
        ("formats/sets_long.tsv", 6),
        ("formats/sets_in_columns.csv", 6),
        ("analyses/gmt_without_descriptions.gmt", 12),
        ("analyses/entrez_as_decimals.gmt", 12),
    ],
)
def test_the_shared_files(path, size):
    sizes = {name: len(genes) for name, genes in as_gene_sets(SHARED / path).items()}
    assert sizes == {"SET_A": size, "SET_B": size}


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("HALLMARK_INTERFERON_ALPHA_RESPONSE", "Interferon alpha response"),
        ("HALLMARK_P53_PATHWAY", "p53 pathway"),
        ("GOBP_REGULATION_OF_DNA_REPAIR", "Regulation of DNA repair"),
        ("SET_A", "SET_A"),
    ],
)
def test_titles_are_words(name, title):
    assert readable_title(name) == title


def test_only_collections_that_may_be_shipped_are():
    library = shipped_sets()
    open_collections = {"Hallmark", "Reactome", "WikiPathways", "GO process", "GO component"}
    assert set(library.collection) == {*open_collections, "Cell type", "Chromosome"}
    assert sum(library.collection == "Hallmark") == 50

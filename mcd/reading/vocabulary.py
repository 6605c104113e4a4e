"""The names that people and programs give to ids, annotations, classes, genes and samples."""

import re
from functools import cached_property

_PUNCTUATION = re.compile(r"[\W_]+")


class Words:
    """Whole names, matched regardless of case, spaces and punctuation."""

    def __init__(self, *patterns: str) -> None:
        self._patterns = patterns

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        return re.compile("|".join(self._patterns))

    def __contains__(self, name: str) -> bool:
        name = name.lower()
        letters = name if name.isalnum() else _PUNCTUATION.sub("", name)
        return self._pattern.fullmatch(letters) is not None


MOST_CLASSES = 20

_ID = "(s|ids?|names?|no|nr|number|codes?|barcode)?"

GENE_ID = Words(
    f"(gene|probe|probeset|transcript|protein|peptide|feature|metabolite|mirna|otu|asv|variable){_ID}",
    "(hugo|hgnc|mgi|gene|officialgene)?symbols?",
    "(entrez|ensembl|ncbi|refseq|uniprot|external)(gene|transcript)?(id|name)?",
    "(majority|pg)?protein(ids|groups?|accessions?)",
    "hgnc|locuslink(id)?|locusid|gi",
    "idref|y?orf|uniqid|trackingid|targetid|locustag|compositeelementref|geneaccessionnumber",
)
SAMPLE_ID = Words(
    f"(sample|subject|patient|animal|mouse|individual|specimen|participant|observation){_ID}",
    f"(user|respondent|person|customer|student|pupil|employee|household|volunteer|child){_ID}",
    "(cell|case|run|donor)(id|name)|cellline|barcode|obs|geoaccession|seqn|u?subjid|ptid",
    "responseid",
)
ANY_ID = Words("u?id|ids|names?|identifier|accession|index|rownames?|rowid|unnamed0|gid")
# As a first column of rising whole numbers these count the rows; elsewhere they are measured.
COUNTER = Words("row|no|nr|number|case|run|time|timestamp|date|day|week|month|year")
TIME = Words(
    "(trade|trading)?dates?|datum|fecha|time|datetime|timestamp|day|week|month|year|period"
)

GENE_ANNOTATION = Words(
    "chr|chrom|chromosome(name)?|seqnames?|strand|cytoband|gweight|gorder|gid|(gene)?biotype",
    "gene(type|title|description)|row(mz|retentiontime)|psms|aas|calcpi|10lgp|avgmass",
)
# Measurements in a table of samples, but annotations in a table of genes.
GENE_MEASURE = Words(
    "(gene|transcript|tx|exon|cds|eff|effective|protein|sequence)?(length|len)(bp|kb|nt|aa)?",
    "(mol|molecular)?weight(k?da)?|(calc)?mw(k?da)?|gc(content|percent|pct)|percentgc|description",
    "(unique|razorunique)peptides|sequencecoverage|transcriptcount|npeaks|controltype|is(control|decoy)",
    "(retentiontime|rt|mz)(med|min|max)?|(precursor|product|fg)(mz|charge)|proteotypic",
    "n(proteotypic)?sequences|numberof(proteins|peptides)",
    "basemean|log2?(fc|foldchange)|foldchange|lfcse|stat|aveexpr|logcpm",
    "(adj|adjusted)?[pq]val(ue)?|padj|fdr",
)
# The same if they hold whole numbers; a sample may be called "Start" or "Pos" too.
GENE_PLACE = Words(
    "(gene|transcript|tx|exon|chrom)?(start|end|stop)(position|bp)?|width|pos|position|taxid",
    "row|no|nr|number|rank",
)
SUMMARY = Words("(grand|row)?(totals?|sums?|means?)|average|avg|median|sd|std|stdev|sem|min|max")

CLASS = Words("(sample)?(class(es)?|labels?|groups?)(id|label|name)?")
CLASS_LIKE = Words(
    "condition|diagnosis|disease(state|status)?|phenotype|outcome|target|treatment|genotype",
    "status|species|category|cluster|(sample|tumou?r|cancer)?(sub)?type|classe|gruppe|groupe",
    "y|response|tissue(type)?|celltype|cohort|arm|factorvalue.+",
)
CONTROL_GROUP = Words(
    "controls?|ctrl|untreated|untrt|vehicle|placebo|mock|sham|wt|wildtype|healthy"
)
YES = Words("true|yes|y|t|x|1|wahr|vrai")
UNITS = Words("units?")

# Rows that Cluster and TreeView add under the header. AID holds words, and is also a gene.
CLUSTER_WEIGHTS = frozenset({"EWEIGHT", "EORDER"})
CLUSTER_ROWS = CLUSTER_WEIGHTS | {"AID"}
# Tallies that HTSeq and STAR list among the genes.
COUNT_SUMMARY = re.compile(
    "(X?__)?(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    "|N_(unmapped|multimapping|noFeature|ambiguous)"
)

GENE_NAME = re.compile(
    r"ENS[A-Z]*[GTP]\d{6,}.*|.+_[as]t|AFFX.*|ILMN_\d+|A_\d\d_P\d+|[NX][MRP]_\d+.*|cg\d{8}"
    r"|Y[A-P][LR]\d{3}[WC].*|AT[1-5CM]G\d{5}.*|FBgn\d+|WBGene\d+|[\w?-]+\|\d+"
    r"|(?i:([a-z]{3}-)?(mir|let)-?\d.*|(gene|g|probe|protein|feature|otu|variable|var)[ _.-]?\d+)"
)
GENE_SYMBOL = re.compile(r"[A-Z][A-Z0-9]{2,9}(-[A-Z0-9]{1,4})?|C\d+orf\d+|[A-Z][a-z]{1,5}\d\w{0,3}")
SAMPLE_NAME = re.compile(
    r"GSM\d+.*|[SED]R[RSX]\d+.*|(TCGA|GTEX|TARGET)[-._].+"
    r"|(?i:.+\.(bam|sam|cel|fastq|fq)(\.gz)?|.*[ _.-]rep(licate)?[ _.-]?\d+|s[ _.-]?\d+"
    r"|(sample|subject|patient|mouse|animal|donor|obs|cell|rep|ctrl|control|case|treated|treat|trt"
    r"|untreated|tumou?r|normal|wt|ko)([ _.-]?\d+|[ _.-]\w{1,8}))"
)
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DAY = r"\d\d?(?:st|nd|rd|th|\.)?"
DATE = re.compile(
    r"(?i)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?:\d{4}[-/]\d\d?(?:[-/]\d\d?)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d{4}\.\d\d?\.\d\d?"
    rf"|{_DAY}[-/ ]?{_MONTH}[-/ ,]*\d{{2,4}}|{_MONTH}[-/ ]{_DAY}[-/ ,]+\d{{2,4}}"
    rf"|{_MONTH}[-/ ]\d{{4}}|\d{{4}}[-/ ]{_MONTH}(?:[-/ ]\d\d?)?|\d\d?/\d{{4}}"
    r"|\d{4}[- ]?[qmw]\d\d?|q[1-4][- ]\d{4}|\d{4}年\d\d?月(?:\d\d?日)?)(?:,?[ T]\d.*)?"
)
# What a spreadsheet makes of SEPT2, MARCH1, DEC1 and OCT4.
GENE_AS_DATE = re.compile(
    r"\d\d?-(Mar|Sep|Oct|Dec)(-\d+)?|(Mar|Sep|Dec)-\d\d|\d{4}-(03|09|12)-\d\d"
)


def is_id_name(name: str) -> bool:
    is_suffixed = re.search(r"[ _.](?i:id)$|[a-z]I[Dd]$", name) is not None and name not in CLASS
    return is_suffixed or name == "#" or name in GENE_ID or name in SAMPLE_ID or name in ANY_ID


def is_class_name(name: str) -> bool:
    return name in CLASS or name in CLASS_LIKE


def ends_like_class(name: str) -> bool:
    last = re.split("[ _.]", name)[-1]
    return is_class_name(name) or (len(last) > 3 and is_class_name(last))


def describes_genes(name: str) -> bool:
    """Whether a column of this name, in a table with genes in rows, is no sample."""
    return name in GENE_ANNOTATION or name in GENE_MEASURE or name in SUMMARY

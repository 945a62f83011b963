"""The words of headings and labels, and what they say about their place in a table."""

import re

_METADATA_WORDS = """
    altitude area aspect block canopy conductivity coverage date day depth distance
    doy easting effort elev elevation group habitat humidity id index latitude lat
    location lon long longitude moisture month northing number ph plot precipitation
    quadrat rainfall rep replicate richness salinity sample season site slope station
    subplot temp temperature time transect treatment unit units visit week year
    plots quadrats samples count abundance individuals reads sum total totals subtotal
"""
_QUALIFIERS = """
    grand n no nr num of all counts row column species
    code name size sampling water soil air mean min max decimal m cm km mm
    c ha deg x y utm nights days hours 2
"""
_METADATA = frozenset(_METADATA_WORDS.split())
_METADATA_OR_QUALIFIER = _METADATA | frozenset(_QUALIFIERS.split())
_RUN_TOGETHER = re.compile(rf"({'|'.join(sorted(_METADATA))})(id|no|nr)$")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+")
_SUSPECT = re.compile("|".join(sorted(_METADATA)))
_SUFFIX = r"s?(id|no|nr|name|code|number)?"
_KINDS = {
    kind: re.compile(pattern)
    for kind, pattern in {
        "sample": "(sample|site|plot|subplot|quadrat|station|transect|trap|event|"
        f"location|locality|releve|relevé|samplingunit|group){_SUFFIX}",
        "time": "year|season|month|day|date|eventdate|time|visit|week|rep|replicate|census",
        "species": f"(species|spp?|taxon|taxa|z?otu|asv|feature|scientific|latin){_SUFFIX}",
        "count": "counts?|abundance|individuals|individualcount|organismquantity|quantity|"
        "reads|number|n|freq|frequency",
        "status": "occurrencestatus",
        "presence": "status|presen(t|ce)(absen(t|ce))?|occurrence|detected|found|observed|seen",
        "genus": "genus",
        "taxonomy": "taxonomy|(consensus)?lineage|kingdom|phylum|class|order|family|genus",
        "remarks": "notes?|comments?|remarks?|observer|recorder",
        "summary": "mean|average|avg|median|min|max|frequency|percent|percentage|"
        "shannon|simpson|diversity|evenness|(n|no|num|number)(of)?(species|spp|taxa|otus|individuals)",
        "id": "id|idno|(sl?)?no|nr|index|name|label|code|x|row|unnamed0",
        "covariate": "latitude|longitude|depth|temperature|elevation|altitude|salinity",
        "total": "(grand|sub|row|col|column)?(totals?|sums?|totaal|totale|suma|somme|summe|"
        "gesamt|итого|всего|合計|合计)(counts?|reads|individuals|abundance|species)?",
        "n_units": "(n|num|noof|numberof)(sampling)?(plot|quadrat|unit|sample)s?|"
        "(sampling)?(plot|quadrat|unit)(s|no|count)",
    }.items()
}
_PUNCTUATION = re.compile(r"[\W_]")
_LATIN_ENDING = "a|ae|i|is|us|um|ens|ans|oides|ex|ix|ax|or|on|ale|ense|are|fer|ops|ys"
_BINOMIAL = re.compile(
    rf"[a-z]{{3,}}[ ._]+([a-z-]{{2,}}({_LATIN_ENDING})|spp?)([ ._].*)?"
)
_OTU_ID = re.compile(r"(z?otu|asv|denovo)[ ._-]?\d+|[0-9a-f]{32}|[acgtn]{40,}")


def words(label: object) -> list[str]:
    """Split a label such as ``SampleID`` or ``Depth (m)`` into lower-case words."""
    text = _RUN_TOGETHER.sub(r"\1 \2", re.sub(r"[(\[].*[)\]]|\bpH", _unit, str(label)))
    return [word.lower() for word in _WORD.findall(text)]


def _unit(match: re.Match[str]) -> str:
    return "ph" if match[0] == "pH" else ""


def looks_like_metadata(label: object) -> bool:
    """Tell whether a label names a covariate or a total rather than a species."""
    if not isinstance(label, str) or not _SUSPECT.search(label.lower()):
        return False
    parts = set(words(label)) or {""}
    if not parts <= _METADATA_OR_QUALIFIER:
        parts = set(words(label.lower()))
    return bool(parts & _METADATA) and parts <= _METADATA_OR_QUALIFIER


def plain(label: object) -> str:
    """Drop the case and spacing of a label."""
    return "".join(str(label).casefold().replace("_", " ").split())


def is_a(kind: str, name: str) -> bool:
    """Tell whether a heading is one of the usual names for a kind of column."""
    return bool(_KINDS[kind].fullmatch(_PUNCTUATION.sub("", name.casefold())))


def names_a_total(label: str) -> bool:
    """Tell whether a label names a total, a subtotal or another summary."""
    if is_a("total", label) or is_a("summary", label) or label == "%":
        return True
    return "total" in label.lower() and bool(
        {"total", "totals", "subtotal"} & {*words(label)}
    )


def names_a_species(label: str) -> bool:
    """Tell whether a label is a Latin binomial or an OTU identifier."""
    lower = label.lower()
    if _OTU_ID.fullmatch(lower):
        return True
    # "Santa Maria" and "Upper area" are places.
    return (
        bool(_BINOMIAL.fullmatch(lower))
        and not label.istitle()
        and not any(map(looks_like_metadata, re.split("[ ._]", lower)))
    )

"""What a heading or a label says about its place in a table."""

import re
from collections.abc import Sequence

from .._utils._messages import show_some
from ..survey._labels import looks_like_metadata, plain, words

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


def find(wanted: str, headings: Sequence[str], argument: str) -> int:
    """Return the position of a heading, whatever its case and spacing."""
    matches = [i for i, heading in enumerate(headings) if heading == wanted]
    matches = matches or [
        i for i, h in enumerate(headings) if plain(h) == plain(wanted)
    ]
    if len(matches) != 1:
        raise ValueError(
            f"{argument}= names {wanted!r}, which is {'repeated' if matches else 'not'} "
            f"among {show_some(filter(None, headings), 12)}."
        )
    return matches[0]

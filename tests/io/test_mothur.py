"""mothur's shared files."""

import pytest

MOTHUR = "unique\tA\t3\t1\t2\t3\t\nunique\tB\t3\t0\t1\t1\t\n"
MOTHUR += "0.10\tA\t2\t3\t3\t\n0.10\tB\t2\t1\t1\t\n"
MOTHUR_HEADER = "label\tGroup\tnumOtus\tx\ty\tz\t\n"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (MOTHUR, ["Otu1", "Otu2"]),
        (MOTHUR_HEADER + MOTHUR, ["Otu1", "Otu2"]),
        (
            MOTHUR_HEADER
            + MOTHUR.replace("0.10", "label\tGroup\tnumOtus\tp\tq\n0.10", 1),
            ["p", "q"],
        ),
    ],
)
def test_mothur_labels_are_chosen_and_never_summed(read, text, names):
    table = read(text, label="0.10")
    assert (table.to_numpy().tolist(), list(table.columns)) == ([[3, 3], [1, 1]], names)
    for label in (None, "0.1"):
        with pytest.raises(ValueError, match=r"label=: 'unique', '0\.10'"):
            read(text, label=label)
    with pytest.raises(ValueError, match=r"Line \d has 1 counts"):
        read(text[:-4], label="unique")

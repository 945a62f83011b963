"""The Costa Rican rain forest data of Chao et al. (2006)."""

from importlib.resources import files

import pandas as pd

from .._utils._sklearn import StrOptions, check_arguments


def load_lep(size_class: str = "seedlings") -> tuple[pd.Series, pd.Series]:
    """Load real counts of young plants and canopy trees in one rain forest plot.

    The plot is the old-growth forest of Lindero El Peje (LEP), Costa Rica. The data
    were collected by R. L. Chazdon and colleagues, and published in Table 6 of Chao,
    Chazdon, Colwell and Shen (2006), Biometrics 62, 361-371. That table does not name
    the species, so their labels do not correspond between the two size classes.

    Parameters
    ----------
    size_class : {"seedlings", "saplings"}, default="seedlings"
        The young plants to pair with the trees.

    Returns
    -------
    young : Series
        Individuals per species, named after the size class.
    trees : Series
        The same for the canopy trees.

    Examples
    --------
    >>> from skshared import datasets
    >>> seedlings, trees = datasets.load_lep("seedlings")
    >>> int(seedlings.sum()), int(trees.sum())
    (557, 111)
    """
    check_arguments(
        "load_lep", size_class=(size_class, [StrOptions({"seedlings", "saplings"})])
    )
    with (files(__package__) / "data" / f"lep_{size_class}_trees.csv").open() as file:
        table = pd.read_csv(file, index_col="site").rename_axis(columns="species")
    return table.loc[size_class], table.loc["trees"]

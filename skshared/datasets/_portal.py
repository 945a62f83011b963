"""The desert rodents of the Portal Project."""

from importlib.resources import files

import pandas as pd


def load_portal() -> pd.DataFrame:
    """Load real captures of desert rodents in a nested experiment, 1977 to 2002.

    Twenty-four plots near Portal, Arizona, were fenced to keep out different rodents,
    and trapped about monthly. The years of a plot are not independent, so give
    ``units="plot"`` to ``fit``. An animal caught twice counts twice. Captures not
    identified to species are left out, as is a plot's year with no capture.

    The counts are tallied from the Portal Project Teaching Database (CC0, doi
    10.6084/m9.figshare.1314459) of M. Ernest, J. Brown, T. Valone and E. P. White.
    That is a simplified version for teaching; for research, use the project's full data.

    Returns
    -------
    DataFrame
        Captures by species, indexed by ``treatment``, ``plot`` and ``year``.

    Examples
    --------
    >>> from skshared import datasets
    >>> rodents = datasets.load_portal()
    >>> rodents.shape[1], int(rodents.sum().sum())
    (24, 34177)
    """
    with (files(__package__) / "data" / "portal_rodents.csv").open() as file:
        table = pd.read_csv(file, index_col=["treatment", "plot", "year"])
    return table.rename_axis(columns="species")

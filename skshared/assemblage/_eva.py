"""The test of whether assemblages differ (Li and Ban 2013; Mao and Li 2009)."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .._utils._arrays import Array
from .._utils._messages import ModelCheckWarning, SparseDataWarning, show, show_some
from .._utils._parallel import Resampler, single_threaded_blas
from .._utils._sklearn import DATA_TYPE, N_BOOTSTRAP, Interval, StrOptions
from ..survey._n_units import one_per_site
from ..survey._sites import Sites
from ..survey._survey import Survey
from ._accumulation import CurveMethod, accumulation, difference
from ._mixtures import Mixture
from ._model_check import ModelCheck, check_model
from ._procedure import Procedure, Resampling, as_adaptive, bootstrap_pvalue
from ._resampling import FittedSite
from ._statistic import Moments, Sample, curve_rows

_BATCH_SIZE = 25
_SPECIES_PER_DF = 3
_NULL_HYPOTHESIS = (
    "The sites hold equally many species, with the same distribution of {}. Species "
    "identity plays no part: sites with no species in common can pass."
)


@dataclass(kw_only=True, eq=False, repr=False)
class EvaTest(CurveMethod):
    """Test whether two or more assemblages differ, from counts in quadrats.

    The null hypothesis is that the sites hold equally many species, with the same
    distributions of occupancy and abundance. **Species identity plays no part**: two
    sites with no species in common can pass. Give each site as a table of quadrats by
    species, empty quadrats included; their numbers may differ between sites.

    ``EvaTest(procedure="published", richness="inf")`` is the paper's own bootstrap.

    Parameters
    ----------
    {data_type}
    richness : {"chao", "inf"}, float, sequence or mapping, default="chao"
        Each site's true richness, for the covariance: Chao2, infinite, or given.
    variance_kept : float, default=0.9999
        The share of the variance in the principal components that are tested.
    procedure : {"adaptive", "published"}, default="adaptive"
        What the bootstrap resamples. "published" is ``statistic_``. "adaptive" pools
        neighbouring counts, lets the data choose how many components to test, and
        allows for Chao2 being low; it has more power.
    n_bootstrap : int, default=999
        Resamples drawn by ``fit``; 0 leaves the chi-square p-value.
    {common_parameters}

    Attributes
    ----------
    pvalue_ : float
        From the bootstrap if one has run, otherwise from the chi-square distribution.
    pvalue_method_ : str
        Which of those it is.
    statistic_ : float
        The eigenvalue-adjusted chi-square of (4.3), for the chosen ``richness``.
    df_ : int
        Its degrees of freedom.
    chi2_pvalues_ : dict
        The chi-square p-values for "chao" (liberal) and "inf" (conservative).
    bootstrap_statistic_ : float
        What ``bootstrap_distribution_`` is compared with.
    estimate_ : Series
        Each site's accumulation curve minus the last site's, indexed by the number of
        quadrats (and first by site, for more than two).
    se_ : Series
        Pointwise standard errors.
    ci_ : tuple of Series
        Pointwise normal intervals, ``(low, high)``.
    observed_ : Series
        Equal to ``estimate_``.
    curves_ : DataFrame
        Each site's own curve, indexed by site and number of quadrats.
    richness_ : Series
        The richness used for each site.
    occupancy_mixtures_ : dict of DataFrame
        By site, the ``support`` and ``weight`` of the fitted chances of occupying a
        quadrat, among species that are detected.
    abundance_mixtures_ : dict of DataFrame or None
        The same for the Poisson rates in occupied quadrats; None for incidence data.
    model_check_ : named tuple or None
        ``statistic, df, dispersion, pvalue, passed``: are the non-zero counts
        zero-truncated Poisson? None for incidence data.
    {common_attributes}

    References
    ----------
    Li and Ban (2013), Species assemblage comparison with abundance-based data using
    zero-inflated Poisson mixtures, Statistica Sinica 23.

    Examples
    --------
    >>> from skshared import EvaTest, datasets
    >>> rich = datasets.make_quadrats(n_species=300, random_state=1)
    >>> poor = datasets.make_quadrats(n_species=200, random_state=2)
    >>> EvaTest(n_bootstrap=99).fit(rich, poor).pvalue_
    0.01
    """

    data_type: str = "abundance"
    richness: Any = "chao"
    variance_kept: float = 0.9999
    procedure: str = "adaptive"
    n_bootstrap: int = 999

    _site_range = (2, np.inf)
    _parameter_constraints = {
        "data_type": DATA_TYPE,
        "richness": [StrOptions({"chao", "inf"}), Real, "array-like", dict],
        "variance_kept": [Interval(Real, 0, 1, closed="right")],
        "procedure": [StrOptions({"adaptive", "published"})],
        "n_bootstrap": N_BOOTSTRAP,
    }

    def _sites_of(self, survey: Survey) -> Sites:
        if survey.pooled and survey.n_units is None:
            raise ValueError(
                "EvaTest needs each site as a 2-D table of quadrats by species, but got "
                "pooled 1-D counts. Pass the quadrats; incidence frequencies also do, "
                "with data_type='incidence' and n_units=."
            )
        return super()._sites_of(survey)

    def _estimate(self) -> list[Warning]:
        samples = read_samples(self._sites)
        published = self._published(samples)
        with single_threaded_blas():
            _, moments = self._moments(published, samples)
            tests = {
                rule: replace(published, richness=rule).components(
                    samples, moments, moments.eta
                )
                for rule in {"chao", "inf", published.richness}
            }
            fits = [FittedSite.of(sample) for sample in samples]
        chosen = tests[published.richness]
        self.statistic_, self.df_ = published.statistic(chosen), len(chosen)
        self.chi2_pvalues_ = {
            rule: chi2_pvalue(tests[rule]) for rule in ("chao", "inf")
        }
        self.pvalue_, self.pvalue_method_ = chi2_pvalue(chosen), "chi-square"
        self._fits_ = fits
        names = self._sites.names
        self.occupancy_mixtures_ = _tabulate(names, [fit.occupancy for fit in fits])
        self.abundance_mixtures_ = _tabulate(names, [fit.abundance for fit in fits])
        self.model_check_ = (
            check_model(samples) if self.data_type == "abundance" else None
        )
        self._set_curves(samples, published.richness_of(samples))
        return _model_notes(self.model_check_) + self._thin_notes(samples)

    def _moments(
        self, procedure: Procedure, samples: Sequence[Sample]
    ) -> tuple[list[Array], Moments]:
        curves = curve_rows([sample.n_units for sample in samples], self.data_type)
        return curves, procedure.moments(samples, curves)

    def _published(self, samples: Sequence[Sample]) -> Procedure:
        if isinstance(self.richness, str):
            return Procedure(self.richness, self.variance_kept)
        names = self._sites.names
        given = one_per_site(self.richness, names, "richness")
        for name, value, sample in zip(names, given, samples, strict=True):
            if not isinstance(value, Real) or not float(value) >= len(sample.occupied):
                raise ValueError(
                    f"richness is {show(value)} for site {show(name)}, but it cannot be "
                    f"below the {len(sample.occupied)} species observed there. Give at "
                    "least that number, or use 'chao' or 'inf'."
                )
        return Procedure(tuple(map(float, given)), self.variance_kept)

    def _set_curves(self, samples: Sequence[Sample], richness: Array) -> None:
        sites, level = self._sites, self.confidence_level
        curves = [
            accumulation(sample.as_site(), c, level)
            for sample, c in zip(samples, richness, strict=True)
        ]
        names = pd.Index(sites.names, name="site", tupleize_cols=False)
        self.richness_ = pd.Series(richness, names, name="richness")
        self.curves_ = _stack(curves, names)
        *others, last = (curve.iloc[: min(map(len, curves))] for curve in curves)
        differences = [difference(curve, last) for curve in others]
        table = differences[0] if len(others) == 1 else _stack(differences, names[:-1])
        self._set_curve(table, "covariance")

    def _thin_notes(self, samples: Sequence[Sample]) -> list[Warning]:
        fewest = min(len(sample.occupied) for sample in samples)
        if not self.df_:
            message = (
                "At each site all species occur alike, so there is no variation to test "
                "against and p = 1 means nothing. Survey more quadrats."
            )
        elif fewest * (len(samples) - 1) < _SPECIES_PER_DF * self.df_:
            message = (
                f"There are too few species ({fewest} at the poorest site) for "
                f"{self.df_} degrees of freedom, so the p-values are unreliable. Lower "
                "variance_kept, or use data_type='incidence'."
            )
        elif self.richness_.to_list() == [len(sample.occupied) for sample in samples]:
            message = (
                "No site shows any sign of unseen species, so observed richness has almost "
                "no variance, and the test may ignore or overrate a difference in it. "
                "Compare the species lists directly, or use richness='inf'."
            )
        elif not all(fit.converged() for fit in self._fits_):
            message = (
                "A mixture fit did not converge, so do not trust the bootstrap p-value."
            )
        else:
            return []
        return [SparseDataWarning(message)]

    def _resampler(self) -> tuple[Resampler, int]:
        samples = read_samples(self._sites)
        procedure = self._published(samples)
        if self.procedure == "adaptive":
            procedure = as_adaptive(procedure)
        with single_threaded_blas():
            curves, moments = self._moments(procedure, samples)
            components = procedure.components(samples, moments, moments.eta)
        self.bootstrap_statistic_ = procedure.statistic(components)
        richness = procedure.richness_to_resample(samples)
        return Resampling(
            procedure, self._fits_, richness, curves, moments
        ).replicates, _BATCH_SIZE

    def _use_replicates(self, replicates: Array) -> None:
        self.bootstrap_distribution_ = replicates
        self.pvalue_ = bootstrap_pvalue(self.bootstrap_statistic_, replicates)
        self.pvalue_method_ = f"{self.procedure} bootstrap, {len(replicates)} resamples"

    def _results(self) -> pd.DataFrame:
        """Keep the differences at the most quadrats that every site has."""
        most = min(fit.n_units for fit in self._fits_)
        *others, last = self.site_names_
        labels = [f"{name} minus {last}, species in {most} quadrats" for name in others]
        rows = super()._results().iloc[most - 1 :: most]
        return rows.set_axis(pd.Index(labels, name="difference"))

    def _facts(self) -> dict[str, Any]:
        chao, infinite = self.chi2_pvalues_["chao"], self.chi2_pvalues_["inf"]
        alpha, check = 1 - self._level, self.model_check_
        compared = "occupancy" if check is None else "occupancy and of abundance"
        return {
            "pvalue": self.pvalue_,
            "pvalue_method": self.pvalue_method_,
            "statistic": self.statistic_,
            "df": self.df_,
            "chi2_pvalue_chao": chao,
            "chi2_pvalue_inf": infinite,
            "chi2_agree": (chao <= alpha) == (infinite <= alpha),
            "model_check": _verdict(check),
            "null_hypothesis": _NULL_HYPOTHESIS.format(compared),
            **super()._facts(),
            "n_units": ", ".join(str(fit.n_units) for fit in self._fits_),
        }


def read_samples(sites: Sites) -> list[Sample]:
    """Return each site's species, refusing sites without replication."""
    if sites.units is not None:
        samples = [Sample.from_table(table, sites.data_type) for table in sites.units]
    else:
        rows = sites.patterns.astype(np.int64).repeat(sites.weights.astype(int), axis=1)
        samples = [
            Sample(int(n), occupied[occupied > 0], None)
            for n, occupied in zip(sites.sizes, rows, strict=True)
        ]
    if lone := [n for n, s in zip(sites.names, samples, strict=True) if s.n_units < 2]:
        raise ValueError(
            f"Site {show_some(lone)} has a single quadrat, but the test needs at least "
            "two a site. Rows must be quadrats and columns species; group the rows with "
            "groups=, or transpose the table (table.T) if species are in the rows."
        )
    return samples


def chi2_pvalue(components: Array) -> float:
    """Return the p-value of (4.3)."""
    return float(chdtrc(len(components), components.sum())) if len(components) else 1.0


def _stack(tables: list[pd.DataFrame], names: pd.Index) -> pd.DataFrame:
    steps = np.concatenate([table.index for table in tables])
    index = pd.MultiIndex.from_arrays(
        [names.repeat([len(table) for table in tables]), steps],
        names=["site", "n_units"],
    )
    return pd.concat(tables).set_axis(index)


def _tabulate(
    names: Sequence[Hashable], mixtures: Sequence[Mixture | None]
) -> dict[Hashable, pd.DataFrame] | None:
    tables = {
        name: pd.DataFrame({"support": mixture.support, "weight": mixture.weights})
        for name, mixture in zip(names, mixtures, strict=True)
        if mixture is not None
    }
    return tables or None


def _verdict(check: ModelCheck | None) -> str:
    if check is None:
        return "not needed for incidence data"
    if not check.df:
        return "too few counts to check"
    outcome = "passed" if check.passed else "failed"
    pvalue = "p < 0.001" if check.pvalue < 0.001 else f"p = {check.pvalue:.2g}"
    return f"{outcome} (dispersion {check.dispersion:.3g}, {pvalue})"


def _model_notes(check: ModelCheck | None) -> list[Warning]:
    if check is None or check.passed:
        return []
    return [
        ModelCheckWarning(
            f"The non-zero counts are more {'clumped' if check.dispersion > 1 else 'even'} "
            "than the zero-truncated Poisson model allows: the model check "
            f"{_verdict(check)}. Do not trust this test's p-values; use the incidence "
            "test, EvaTest(data_type='incidence')."
        )
    ]

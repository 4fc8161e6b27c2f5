"""Problems that need no files. scikit-learn is slow to import, so it makes them only in a run."""

from dataclasses import dataclass

from dalex_cli.data.tables.datasets import Dataset


@dataclass(frozen=True, kw_only=True)
class Diabetes:
    """The data of Efron et al. (2004), in its original units."""

    summary: str = "Progression of diabetes in 442 patients, from 10 measurements"
    rows: int = 442
    features: int = 10

    @property
    def recipe(self) -> tuple:
        """All that decides the content."""
        return ("diabetes",)

    def build(self) -> Dataset:
        """The rows themselves."""
        from sklearn.datasets import load_diabetes

        bunch = load_diabetes(scaled=False)
        names = tuple(bunch.feature_names)
        return Dataset(features=bunch.data, feature_names=names, target=bunch.target)


@dataclass(frozen=True, kw_only=True)
class Friedman:
    """One fixed sample of a test function of Friedman (1991), with normal noise."""

    summary: str
    number: int
    noise: float
    rows: int = 500
    features: int = 4

    @property
    def recipe(self) -> tuple:
        """All that decides the content."""
        return "friedman", self.number, self.noise, self.rows

    def build(self) -> Dataset:
        """The rows themselves."""
        from sklearn import datasets

        make = getattr(datasets, f"make_friedman{self.number}")
        features, target = make(self.rows, noise=self.noise, random_state=0)
        names = tuple(f"x{column}" for column in range(features.shape[1]))
        return Dataset(features=features, feature_names=names, target=target)


BuiltIn = Diabetes | Friedman

BUILT_IN: dict[str, BuiltIn] = {
    "diabetes": Diabetes(),
    "friedman1": Friedman(
        number=1,
        features=10,
        noise=1.0,
        summary="10 sin(pi x0 x1) + 20 (x2 - 1/2)^2 + 10 x3 + 5 x4, among 5 useless features",
    ),
    "friedman2": Friedman(number=2, noise=125.0, summary="sqrt(x0^2 + (x1 x2 - 1 / (x1 x3))^2)"),
    "friedman3": Friedman(number=3, noise=0.1, summary="arctan((x1 x2 - 1 / (x1 x3)) / x0)"),
}

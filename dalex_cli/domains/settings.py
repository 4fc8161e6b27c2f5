"""The settings that every domain has, and those of every domain that can downsample."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from dalex_cli.errors import first_fault

Method = Literal["random", "informed"]


class Settings(BaseModel):
    """A domain's `settings`: every field has a description, and the paper's value as default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    incidental: ClassVar[frozenset[str]] = frozenset()
    """Fields that cannot change a run's outcome, and so stay out of its id."""
    always_in_id: ClassVar[str] = ""
    """The fields of the first release. Any other is in a run's id only away from its default."""
    first_values: ClassVar[Mapping[str, Any]] = {}
    """Where a later field's default is not how the first release behaved, the value that is."""
    step_count: ClassVar[str] = "generations"
    """The field that says how long a run is."""

    max_evaluations: int | None = Field(
        None,
        ge=1,
        le=2**62,
        description="End a run after this many individual-by-case evaluations.",
    )
    max_seconds: float | None = Field(
        None, gt=0, description="End a run after this time. Such a run cannot be repeated exactly."
    )
    save_errors: tuple[Annotated[int, Field(ge=0)], ...] = Field(
        (), description="The steps, from 0, at which to keep the error matrix."
    )
    fidelity_draws: int = Field(
        50_000,
        ge=1,
        le=10_000_000,
        description="Parents drawn each time that fidelity is measured.",
    )

    @property
    def has_budget(self) -> bool:
        """Whether evaluations or time can end a run."""
        return self.max_evaluations is not None or self.max_seconds is not None

    @property
    def step_limit(self) -> int | None:
        """The step count, unless it was left out and there is a budget in its place."""
        left_out = self.step_count not in self.model_fields_set
        return None if left_out and self.has_budget else getattr(self, self.step_count, None)

    def resolved(self) -> dict[str, Any]:
        """Every setting as it takes effect, in plain values."""
        values = self.model_dump(mode="json")
        return values | {self.step_count: self.step_limit} if self.step_count in values else values

    def deciding(self) -> dict[str, Any]:
        """What a run's id says of these settings."""
        defaults = type(self).model_construct().resolved() | dict(self.first_values)
        return {
            name: value
            for name, value in self.resolved().items()
            if name not in self.incidental
            and (name in self.always_in_id.split() or value != defaults.get(name))
        }

    @classmethod
    def of_estimator(cls, estimator: Any, **renamed: str) -> Self:
        """The settings among an estimator's parameters, checked. Some may be `renamed` there."""
        names = {name: renamed.get(name, name) for name in cls.model_fields}
        given = estimator.get_params(deep=False)
        try:
            return cls(**{name: given[own] for name, own in names.items() if own in given})
        except ValidationError as error:
            path, message = first_fault(error)
        message = f"{path[0]}: {message}" if path else message
        raise ValueError(re.sub(r"\w+", lambda word: names.get(word[0], word[0]), message))


class DownsamplingSettings(Settings):
    """For a domain that can evaluate each generation on some of the cases."""

    downsample: float = Field(
        1.0, gt=0, le=1, description="The share of the training cases used in each generation."
    )
    downsample_method: Method = Field("random", description="How those cases are chosen.")
    informed_share: float | None = Field(
        None,
        gt=0,
        le=1,
        description="The share of the population that informed downsampling tries on all cases. "
        "Unset: 0.01, and at least 10 individuals.",
    )
    informed_interval: int = Field(
        10, ge=1, description="The generations from one such survey to the next."
    )

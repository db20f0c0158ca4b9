"""How parameters name a target spectrum: a design code's, a table, or what a model predicts."""

from typing import TYPE_CHECKING, Annotated, Literal, Union

from pydantic import Field, model_validator

from yure.kinds.core.kind import NonNegative, Positive, Store
from yure.kinds.shared.model_target import ModelTarget
from yure.kinds.shared.target_way import TargetWay
from yure.parameters import Either, FormLayout, parameters_of
from yure.targets.codes import CODES
from yure.targets.conditional import conditional_mean
from yure.targets.spectrum import Damping, TargetSpectrum
from yure.targets.tabulated import tabulated

_Values = Annotated[list[Annotated[float, Field(gt=0, le=1e6)]], Field(min_length=2, max_length=5000)]


class CodeTarget(TargetWay):
    layout = FormLayout(
        only_with={"motion_type*": ("level", 2)},
        shown="level motion_type ground_class zone_factor ag_g ground_type spectrum_type damping",
    )

    marked_by = "code"
    code: str

    @model_validator(mode="after")
    def _exists(self) -> "CodeTarget":
        self.written_spectrum()
        return self

    def written_spectrum(self) -> TargetSpectrum:
        return CODES[self.code](**self.model_dump(exclude={"code", "scale"})).scaled(self.scale)


class TableTarget(TargetWay):
    """A table of your own."""

    layout = FormLayout(
        questions={"The table holds": {"Absolute acceleration": "sa_gal*", "Pseudo-acceleration": "psa_gal*"}}
    )

    marked_by = "periods_s"
    periods_s: Annotated[list[NonNegative], Field(min_length=2, max_length=5000)]
    """Between them it is straight on logarithmic axes."""
    sa_gal: _Values | None = None
    """Absolute acceleration at each period."""
    psa_gal: _Values | None = None
    """Or pseudo-acceleration at each period."""
    damping: Damping = 0.05
    """A share of critical."""

    @model_validator(mode="after")
    def _complete(self) -> "TableTarget":
        if (self.sa_gal is None) == (self.psa_gal is None):
            raise ValueError(
                "a table needs either sa_gal (absolute acceleration) or psa_gal (pseudo), not both"
            )
        self.written_spectrum()
        return self

    def written_spectrum(self) -> TargetSpectrum:
        values = self.sa_gal or self.psa_gal or []
        table = tabulated(
            self.periods_s, values, response="sa" if self.sa_gal else "psa", damping=self.damping
        )
        return table.scaled(self.scale)


class ConditionalTarget(ModelTarget):
    """A conditional mean spectrum, from a ground-motion model."""

    marked_by = "conditioning_period_s"
    conditioning_period_s: Positive
    """T*: the period at which `epsilon` holds, usually the structure's first."""
    design_gal: Positive | None = None
    """The spectrum at T*, in place of `epsilon`."""

    @model_validator(mode="after")
    def _one_level(self) -> "ConditionalTarget":
        if self.design_gal and self.epsilon:
            raise ValueError("give epsilon or design_gal, not both")
        return self

    def spectrum(self, store: Store) -> TargetSpectrum:
        median = ModelTarget.spectrum(self.model_copy(update={"epsilon": 0, "scale": 1}), store)
        level = {"design_gal": self.design_gal} if self.design_gal else {"epsilon": self.epsilon}
        return conditional_mean(median, self.conditioning_period_s, **level).scaled(self.scale)


if TYPE_CHECKING:
    Target = TargetWay
else:
    _CODE_TARGETS = [
        parameters_of(f, CodeTarget, code=(Literal[name], Field(description="The design code.")))
        for name, f in CODES.items()
    ]
    Target = Annotated[
        Union[*_CODE_TARGETS, ConditionalTarget, ModelTarget, TableTarget],
        Either(f"give a code ({', '.join(CODES)}), a table of periods_s, or a model"),
    ]

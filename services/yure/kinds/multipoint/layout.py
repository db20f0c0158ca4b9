"""A `multipoint` step's supports and wave, with the models that they name loaded."""

from functools import cache

from yure.errors import InputError
from yure.kinds.core.kind import Store
from yure.kinds.core.references import Models
from yure.kinds.multipoint.parameters import Multipoint
from yure.kinds.multipoint.parts import FittedModel, SupportParameters
from yure.kinds.shared.targets import Target
from yure.model import Model
from yure.multipoint.array import FittedCoherency
from yure.multipoint.coherency import MODELS
from yure.multipoint.supports import Support, SupportLayout, SupportTarget


def support_layout(parameters: Multipoint, store: Store) -> SupportLayout:
    wave, choice = (
        parameters.written("apparent_velocity_m_s", "propagation_azimuth_deg"),
        parameters.coherency,
    )
    if isinstance(choice, FittedModel):
        data = _model(store, choice.fitted, "coherency", "coherency", "a coherency step").data
        wave = {name: data[name] for name in ("apparent_velocity_m_s", "propagation_azimuth_deg")} | wave
        wave["coherency"] = FittedCoherency(data["model"], data["constants"], tuple(data["distance_range_m"]))
    else:
        wave["coherency"] = MODELS[choice.model](**choice.model_dump(exclude={"model"}))
    targets = {target.model_dump_json(): target for target in parameters.targets if target}

    @cache
    def shared(written: str) -> SupportTarget:
        spectrum = targets[written].spectrum(store)
        if spectrum.vertical and parameters.components != ["ud"]:
            raise InputError("A vertical target needs components: [ud], in a step of its own.")
        return SupportTarget(spectrum, parameters.period_range_s)

    def support(one: SupportParameters, target: Target | None) -> Support:
        hz = one.predominant_frequency_hz or parameters.predominant_frequency_hz
        if isinstance(hz, Models):
            model = _model(store, hz, f"The predominant frequency of {one.name}", "site", "an hv step")
            hz = float(model.data["predominant_frequency_hz"])
        own = shared(target.model_dump_json()) if target else None
        return Support(one.name, one.east_m, one.north_m, predominant_frequency_hz=hz, target=own)

    return SupportLayout(list(map(support, parameters.supports, parameters.targets)), **wave)


def _model(store: Store, reference: Models, parameter: str, type: str, maker: str) -> Model:
    id = reference.only(parameter)
    if not id.startswith(Models.prefix) or (model := store.model(id)).type != type:
        raise InputError(f"{parameter} needs the model of {maker}, which {id} is not.")
    return model

"""A `multipoint` step's supports and wave, with the models and logs that they name loaded."""

import math
from dataclasses import replace
from functools import cache

from yure.errors import InputError
from yure.kinds.core.kind import Store
from yure.kinds.core.references import Models
from yure.kinds.multipoint.parameters import Multipoint
from yure.kinds.multipoint.parts import FittedModel, SupportParameters
from yure.kinds.shared.soil import load_profile
from yure.kinds.shared.targets import Target
from yure.model import Model
from yure.multipoint.array import FittedCoherency
from yure.multipoint.coherency import MODELS
from yure.multipoint.grounds import Ground, SingleLayer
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
    elif choice:
        wave["coherency"] = MODELS[choice.model](**choice.model_dump(exclude={"model"}))
    targets = {target.model_dump_json(): target for target in parameters.targets if target}

    @cache
    def shared(written: str, is_own: bool) -> SupportTarget:
        spectrum = targets[written].spectrum(store)
        if spectrum.vertical and parameters.components != ["ud"]:
            raise InputError("A vertical target needs components: [ud], in a step of its own.")
        own, stated = spectrum.ground_level, parameters.given_on
        level = own or stated if parameters.given else stated or own
        return SupportTarget(
            spectrum, parameters.period_range_s, on_bedrock=level == "bedrock" and not is_own
        )

    def support(one: SupportParameters, target: Target | None) -> Support:
        own = shared(target.model_dump_json(), bool(one.target)) if target else None
        return Support(one.name, one.east_m, one.north_m, ground=_ground(one, parameters, store), target=own)

    method = parameters.site_response.column_method if parameters.site_response else None
    supports = list(map(support, parameters.supports, parameters.targets))
    return SupportLayout(supports, column_method=method, **wave)


def single_layer(written: float | Models, whose: str, store: Store) -> SingleLayer:
    if not isinstance(written, Models):
        return SingleLayer(written)
    data = _model(store, written, f"The predominant frequency of {whose}", "site", "an hv step").data
    if not data.get("peak_ratio"):
        return SingleLayer(data["predominant_frequency_hz"])
    of_one_horizontal = data["peak_ratio"] / (2**0.5 if data.get("horizontals") == "vector_sum" else 1)
    return SingleLayer(data["predominant_frequency_hz"], of_one_horizontal)


def _ground(support: SupportParameters, parameters: Multipoint, store: Store) -> Ground:
    if support.profile:
        try:
            return load_profile(support.profile, support.water_table_m, store)
        except InputError as error:
            raise InputError(f"Support {support.name}: {error}") from None
    if not (written := support.predominant_frequency_hz or parameters.predominant_frequency_hz):
        return None
    layer, peak = single_layer(written, support.name, store), support.amplification
    if not peak and parameters.given and parameters.ground_damping:
        peak = math.hypot(1, 0.5 / parameters.ground_damping)  # Kanai and Tajimi's, at resonance
    return replace(layer, amplification=peak) if peak else layer


def _model(store: Store, reference: Models, parameter: str, type: str, maker: str) -> Model:
    id = reference.only(parameter)
    if not id.startswith(Models.prefix) or (model := store.model(id)).type != type:
        raise InputError(f"{parameter} needs the model of {maker}, which {id} is not.")
    return model

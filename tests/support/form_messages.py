"""The forms' messages that are declared as data: labels, choices, help and examples."""

from yure.batch.bridge_study import BridgeStudy
from yure.kinds.core.registry import get_kind, kind_names
from yure.kinds.shared.choice_labels import CHOICES
from yure_api.web.form_schema import worded
from yure_api.web.pages.new_job import examples

FORMS = [*(get_kind(name).parameters for name in kind_names()), BridgeStudy]


def form_texts():
    found = [("choice", label) for label in CHOICES.values() if label]
    for model in FORMS:
        worded(model, lambda context, text: found.append((context, text)) or text)
    return found + [text for example in examples().values() for text in (example.title, example.description)]

"""Reads a tester's text with the shop's labels, and asks once about any other."""

from eltbridge.bench.operator import Operator, Prompt
from eltbridge.bench.spec import DeviceSpec
from eltbridge.files.reports.documents import lines_of, naming
from eltbridge.files.reports.labels import Labels, plain_label, stated_labels
from eltbridge.findings import Finding
from eltbridge.message.errors import EltbridgeError
from eltbridge.settings import change_settings, load_settings

from .text_bursts import Reading, UnknownLabelError, read_bursts

MAX_QUESTIONS = 10
LABEL_OPTIONS = {
    "label": Finding("option.label"),
    "ignore": Finding("option.ignore"),
}
_SETTINGS = {True: "received_labels", False: "ignored_labels"}


class TextReader:
    def __init__(self, spec: DeviceSpec) -> None:
        self._options = {True: spec.options.get("label", ""), False: spec.options.get("ignore", "")}
        for received, stated in self._options.items():
            stated_labels(stated, received)

    def read(self, text: str, source: str, operator: Operator) -> Reading:
        labels, settings = Labels(), load_settings()
        for received, key in _SETTINGS.items():
            labels.add(getattr(settings, key), received)
        for received, stated in self._options.items():
            labels.add(stated, received)
        with naming(source):
            lines = lines_of(text)
        for _ in range(MAX_QUESTIONS):
            try:
                return read_bursts(lines, source, labels)
            except UnknownLabelError as unknown:
                question = Finding("tester_text.ask_label", value=unknown.value, label=unknown.label)
                if (answer := operator.attest(Prompt("label", question))) is None:
                    raise
                labels.add(plain_label(unknown.label), answer)
                _remember(plain_label(unknown.label), answer, operator)
        return read_bursts(lines, source, labels)


def _remember(label: str, received: bool, operator: Operator) -> None:
    key = _SETTINGS[received]
    try:
        change_settings({key: f"{getattr(load_settings(), key)} + {label}"})
    except EltbridgeError as error:
        operator.tell(Prompt("label_not_kept", Finding("tester_text.not_kept", error=error)))

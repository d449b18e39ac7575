"""What a commercial tester shows, typed or pasted by the operator."""

from collections.abc import Iterator

from eltbridge.bench.devices import Burst, DriverInfo, Tester, Window
from eltbridge.bench.operator import Prompt
from eltbridge.bench.spec import DeviceSpec
from eltbridge.message.decoder import decode
from eltbridge.message.errors import InputError

from .text_bursts import NO_CODE_ADVICE, bursts_in

_QUESTION = Prompt(
    "enter_hex",
    "Arm your tester and run the ELT's self-test. Then type or paste what the tester shows: "
    "the whole hex message if it has one, else the ID.",
)
_MISTYPED = Prompt(
    "enter_hex_again", "That message fails its BCH check: is a digit mistyped? Mend it, or enter it again as it is."
)


class TypedTester(Tester):
    info = DriverInfo(
        summary="Hex from another tester, entered by the operator",
        wire_source="none: the operator enters the hex",
        example="hex",
    )
    origin = "typed"
    live = False

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._given = [Burst(decode(text).hex) for text in spec.target.split(",")] if spec.target else []
        self.supplied_beforehand = bool(self._given)

    def bursts(self, window: Window) -> Iterator[Burst]:
        yield from self._given or self._ask(window)

    def silence_advice(self) -> str:
        return f"Nothing was entered. {NO_CODE_ADVICE}"

    def _ask(self, window: Window) -> list[Burst]:
        self.supplied_beforehand = window.operator.answers_prepared
        question, refusal, doubted = _QUESTION, None, list[Burst]()
        while text := window.operator.ask(question):
            try:
                # Where no code stands out, decoding the text as one says what is wrong with it.
                bursts = list(bursts_in(text.splitlines(), "The text entered")) or [Burst(decode(text).hex)]
            except InputError as error:
                question, refusal = Prompt("enter_hex_again", f"{error} Enter it again."), error
                continue
            # Only a lone burst may be typed again: with several, a wrong one could be dropped along with it.
            if doubted or len(bursts) > 1 or not decode(bursts[0].hex).id_damaged:
                return bursts
            question, refusal, doubted = _MISTYPED, None, bursts
        if refusal and not doubted:
            raise refusal
        return doubted

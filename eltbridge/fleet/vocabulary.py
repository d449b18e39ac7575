"""The words that people use for a list's columns, and for the kinds of ELT."""

import re

from ..files.prose import keyword

_HEADINGS = {
    "registration": "registration|reg|registration mark|registration marks|mark|marks|tail|tail number|aircraft|"
    "call sign|a/c|a/c reg|aircraft registration|aircraft reg|registration number|reg number|n number|"
    "רישום|מספר רישום|אות קריאה|אות רישום|סימן רישום|סימני רישום|סימני הרישום|מספר הרישום|"
    "מספר זנב|מטוס|כלי טיס|כלי הטיס",
    "address": "address|aircraft address|icao|icao address|icao code|icao hex|icao 24|24 bit address|24 bit code|"
    "icao 24 bit address|mode s|mode s code|mode s address|mode s hex|mode s code hex|address hex|hex address|"
    "כתובת|כתובת icao|קוד icao|כתובת 24 ביט|כתובת מטוס|כתובת המטוס|כתובת כלי הטיס|קוד mode s|מוד s|קוד מוד s|קוד משיב",
    "hex_id": "hex id|hex|hex code|15 hex|15 hex id|15 hex code|23 hex id|beacon id|beacon hex id|beacon code|elt id|"
    "elt hex|elt hex id|elt hex code|elt code|elt 406 code|uin|id|code|"
    "קוד|קוד elt|קוד ה elt|קוד משדר|קוד המשדר|קוד הקס|קוד hex|קוד הקסדצימלי|קוד משואה|מזהה|מזהה hex|מזהה הקס|מזהה משדר|"
    "מזהה המשדר|מזהה משואה|קידוד",
    "kind": "kind|type|elt type|elt kind|fixed/portable|fixed or portable|fix/mobile|"
    "סוג|סוג משדר|סוג המשדר|סוג elt|קבוע/נייד",
    "position_source": "position source|position|gps|fms|gps/fms|fms/gps|has gps|gps connected|connected to gps|"
    "connected to fms/gps|מקור מיקום|מיקום|נתוני מיקום|מחובר ל gps|חיבור gps|חיבור ל gps",
    "model": "model|elt model|beacon model|make and model|דגם|דגם משדר|דגם המשדר|דגם elt",
    "serial_number": "serial number|serial|s/n|elt serial|elt serial number|elt s/n|beacon serial number|"
    "מספר סידורי|מ״ס|סידורי|מספר סידורי elt|מספר סידורי של המשדר",
    "registered_on": "registered on|registered|registration date|date registered|date of registration|last registered|"
    "תאריך רישום|תאריך הרישום|נרשם|נרשם ב|נרשם בתאריך",
    "verified_on": "verified on|verified|verification date|date verified|last verified|last test|test date|last tested|"
    "tested|tested on|last check|תאריך בדיקה|תאריך הבדיקה|בדיקה אחרונה|תאריך בדיקה אחרונה|תאריך אימות|נבדק|נבדק ב|"
    "נבדק בתאריך|אומת בתאריך",
    "battery_expires": "battery expires|battery|battery expiry|battery expiration|battery expiry date|battery exp|"
    "battery expiration date|battery due|battery date|תוקף סוללה|תוקף הסוללה|סוללה|תפוגת סוללה|תפוגת הסוללה|"
    "תאריך תפוגת סוללה|תאריך תפוגה|פג תוקף סוללה",
}
_KINDS = {
    "fixed": "fixed|fix|af|elt af|automatic fixed|קבוע",
    "portable": "portable|mobile|survival|s|elt s|נייד",
}
# Other words in brackets may reverse a heading's meaning, as in "Battery (installed)".
_HARMLESS_ASIDE = re.compile(
    r"(?i)\((?:(?:15|23)?[ -]?hex|24[ -]?bit|icao|elt|y(?:es)?/no?|fixed/portable|optional|[dmy./-]{6,10}|כן/לא|הקס)\)"
)
_ABBREVIATIONS = re.compile(r"(?:\b(?:no|nr|num)\b|#)|(\bמס\b)(?![\"״])")


def _key(text: str) -> str:
    spelled_out = _ABBREVIATIONS.sub(lambda found: "מספר" if found[1] else "number", keyword(text))
    return "".join(filter(str.isalnum, spelled_out))


def _index(words: dict[str, str]) -> dict[str, str]:
    return {_key(word): name for name, listed in words.items() for word in listed.split("|")}


_COLUMN_OF, _KIND_OF = _index(_HEADINGS), _index(_KINDS)
# Headings that often mean something else, and give way to a plainer one in the same row.
_VAGUE = {
    _key(word) for word in ("id", "code", "type", "aircraft", "position", "battery", "hex", "קוד", "מזהה", "מטוס")
}


def column_called(heading: object) -> str | None:
    if not isinstance(heading, str) or len(heading) > 80:
        return None
    return _COLUMN_OF.get(_key(heading)) or _COLUMN_OF.get(_key(_HARMLESS_ASIDE.sub("", heading)))


def is_vague(heading: object) -> bool:
    return _key(str(heading)) in _VAGUE


def kind_called(text: str) -> str | None:
    return _KIND_OF.get(_key(text))

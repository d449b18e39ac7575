"""What things are called in front of people. The Hebrew follows the terms of CAAI's pamphlet."""

from ..bench.record import ORIGIN_MARKS, SIMULATION_MARK
from ..rules.check import Status

STATUS_WORDS = {
    Status.PASS: "pass",
    Status.FAIL: "FAIL",
    Status.WARN: "WARNING",
    Status.NOT_MEASURED: "not measured",
}

_CHECK_TITLES = {
    "readback": "Read-back",
    "id_match": "ID match",
    "bursts_agree": "Bursts agree",
    "bch1": "BCH-1",
    "bch2": "BCH-2",
    "frame_sync": "Frame sync",
    "proof": "Proof",
}

HEBREW = {
    "ELT 406 coding: printout from coder/tester": "אישור קידוד ELT 406: תדפיס מהמקודד/טסטר",
    SIMULATION_MARK: "הדמיה - אינה ראיה",
    ORIGIN_MARKS["typed"]: "הוזן ידנית מטסטר אחר",
    ORIGIN_MARKS["replayed"]: "פענוח של הקלטה",
    "PASS": "עבר",
    "FAIL": "נכשל",
    "INCOMPLETE": "לא הושלם",
    "pass": "עבר",
    "WARNING": "אזהרה",
    "not measured": "לא נמדד",
    "The beacon transmits the assigned code.": "המשדר משדר את הקוד שהוקצה.",
    "Not proof of coding: a check failed.": "אינו אישור קידוד: אחת הבדיקות נכשלה.",
    "Not proof of coding: the proof is missing.": "אינו אישור קידוד: חסרה הוכחה.",
    "A live distress burst was heard": "נקלט שידור חירום אמיתי",
    "valid only for a portable ELT": "תקף עבור ELT נייד בלבד",
    "valid only for an ELT that sends a position": "תקף רק עבור ELT המשדר נתוני מיקום",
    "Assigned ID": "הקוד שהוקצה",
    "Received ID": "הקוד שנקלט",
    "Previous ID": "הקוד הקודם",
    "Aircraft": "כלי הטיס",
    "ELT": "משדר החירום",
    "Technician": "טכנאי",
    "Time": "מועד הבדיקה",
    "Tested": "מקום הבדיקה",
    "On the bench": "על שולחן הבדיקה",
    "Installed in the aircraft": "מותקן בכלי הטיס",
    "Authority": "רשות",
    "Programmer": "מקודד",
    "Tester": "טסטר",
    "Decoded message": "פענוח ההודעה",
    "Assigned ID, decoded (nothing was received)": "פענוח הקוד שהוקצה (לא נקלט שידור)",
    "Burst as received": "השידור כפי שנקלט",
    "received": "נקלט",
    "computed": "חושב",
    "Checks": "בדיקות",
    "Rules, applied to the assigned code": "כללי הקידוד, לפי הקוד שהוקצה",
    "Signature": "חתימה",
    "Date": "תאריך",
    "Stamp": "חותמת",
    "Read-back": "קריאה חוזרת",
    "ID match": "התאמת הקוד",
    "Bursts agree": "אחידות השידורים",
    "Frame sync": "סנכרון מסגרת",
    "Proof": "הוכחה",
    "Country": "קוד המדינה",
    "Coding": "שיטת הקידוד",
    "Position source": "נתוני מיקום",
    "Portable": "משדר נייד",
    "Address block": "תחום הכתובות",
    "Mark": "מספר הרישום",
    "Homer": "סיגנל ביות",
    "Fixed bits": "ביטים קבועים",
    "ELT number": "מספר המשדר",
    "Test protocol": "פרוטוקול בדיקה",
    "Beacon type": "סוג המשדר",
    "Well formed": "תקינות השדות",
    "Long message": "הודעה ארוכה",
    "Sends position": "שידור מיקום",
}


def check_title(check_id: str) -> str:
    plain = check_id.rpartition(".")[2].replace("_", " ").capitalize().replace("Elt ", "ELT ")
    return _CHECK_TITLES.get(check_id, plain)

"""What the status of an order line says about its quantity, and how far a work order has come."""

from typing import Literal

from planning_core.files.recognition.words import folded, words_of

Status = Literal["open", "closed", "cancelled", "draft", "unknown"]
# What a planner may say that an ERP's word means. In a list of sales or receipts, the first three are all open.
MEANINGS = ("planned", "firm", "started", "open", "closed", "cancelled")

# The first line that has one of a status's words decides, so that "Partly delivered" is open.
_WORDS: tuple[tuple[Status, str], ...] = (
    (
        "cancelled",
        "cancel cancelled canceled cancellation cxl rejected deleted void voided storniert abgesagt annule annulee "
        "cancelado anulado annullato geannuleerd",
    ),
    ("open", "not partial partially partly part being teilweise teilgeliefert nicht pdlv unfulfilled unshipped"),
    ("draft", "draft quotation quote inquiry enquiry rfq proposed proposal simulated entwurf angebot brouillon devis"),
    (
        "closed",
        "closed close complete completed delivered shipped done received invoiced fulfilled finished teco clsd "
        "erledigt abgeschlossen geliefert livre livree cloture termine cerrado entregado chiuso",
    ),
    (
        "open",
        "open released rel confirmed approved firm firmed sale sales purchase order ordered deliver receive progress "
        "process processing started active new pending overdue late backorder backordered waiting ready assigned "
        "submitted scheduled transit created crtd offen freigegeben bestatigt ouvert confirme abierto",
    ),
)
_PHRASES: dict[str, Status] = {"tobill": "closed", "toinvoice": "closed", "toclose": "closed", "dlv": "closed"}
_PHRASES |= {"sent": "draft", "toapprove": "draft", "pendingapproval": "draft", "": "open"}
_SAP_LETTERS: dict[str, Status] = {"a": "open", "b": "open", "c": "closed"}
# Likewise for a work order that is neither cancelled nor closed. Without a meaning, it is as one with no status.
_STAGES = (
    ("planned", "draft quotation quote rfq proposed proposal request requested requisition entwurf brouillon devis"),
    ("started", "progress running started wip process partial partially partly teilweise teilgeliefert pcnf pdlv cnf"),
    ("firm", "firm firmed fixed released rel assigned ready reserved transit ordered placed freigegeben frei fixiert"),
    ("planned", "planned plan geplant planifie"),
    ("", "open created crtd waiting confirmed approved new pending scheduled submitted active overdue late purchase"),
    ("", "offen bestatigt ouvert confirme abierto receive"),
)
_STAGE_PHRASES = {"": "", "notstarted": "", "notreleased": "planned", "processing": "firm", "simulated": "cancelled"}
_STAGE_PHRASES |= {"sent": "planned", "toapprove": "planned", "pendingapproval": "planned"}
_NO = frozenset({"", "0", "no", "n", "false", "f", "nein", "non", "falsch"})


def statuses_of(texts: set[str]) -> dict[str, Status]:
    """Returns the meaning of each of a column's statuses."""
    names = {folded(text) for text in texts} - {""}
    letters = _SAP_LETTERS if names <= _SAP_LETTERS.keys() and len(names) > 1 else {}
    return {text: letters.get(folded(text)) or _status(text) for text in texts}


def stages_of(texts: set[str]) -> dict[str, str]:
    """Returns each of a column's statuses as one of MEANINGS, as unknown, or as an empty text for a plain open one."""
    stages = {}
    for text, status in statuses_of(texts).items():
        words = set(words_of(text))
        by_word = (stage for stage, listed in _STAGES if not words.isdisjoint(listed.split()))
        if folded(text) in _STAGE_PHRASES:
            stages[text] = _STAGE_PHRASES[folded(text)]
        elif status in ("cancelled", "closed"):
            stages[text] = status
        else:
            stages[text] = next(by_word, "" if status == "open" else "unknown")
    return stages


def is_set(flag: str) -> bool:
    """Returns whether a cell under a heading such as "Cancelled" or "Reason for rejection" says yes."""
    return folded(flag) not in _NO


def _status(text: str) -> Status:
    words = set(words_of(text))
    by_word = (status for status, listed in _WORDS if not words.isdisjoint(listed.split()))
    return _PHRASES.get(folded(text)) or next(by_word, "unknown")

"""A judgement in the words and figures that the comparison page shows."""

import math

from dalex_cli.report.claims.schema import Claim, Protocol
from dalex_cli.report.claims.verdicts import Finding, Judgement, Verdict
from dalex_cli.report.formatting import ABSENT, counted, interval, number

_TIMES = "\N{MULTIPLICATION SIGN}"


def quantity_name(claim: Claim) -> str:
    if claim.ratio:
        return "Ratio"
    return "Difference" if claim.against or claim.successes else "Value"


def criterion(judgement: Judgement) -> str:
    """What must be true for the claim to hold, as a sentence."""
    claim = judgement.claim
    if math.isinf(claim.above):
        bounds = f"below {claim.below:g}"
    elif math.isinf(claim.below):
        bounds = f"above {claim.above:g}"
    else:
        bounds = f"between {claim.above:g} and {claim.below:g}"
    where = f"at least {claim.at_least} of the rows" if claim.at_least else "every row"
    where = f" in {where}" if len(judgement.findings) > 1 else ""
    return f"Holds if the {quantity_name(claim).lower()} of {claim.metric} is {bounds}{where}."


def subject(finding: Finding) -> str:
    evidence = finding.evidence
    return evidence.selector + (f" against {evidence.against}" if evidence.against else "")


def quantity(claim: Claim, finding: Finding) -> str:
    """A finding's quantity with its interval."""
    estimate = finding.evidence.quantity
    if estimate is None:
        return ABSENT
    return f"{_amount(claim, estimate.value)} {interval(estimate)}".strip()


def paper(judgement: Judgement) -> str:
    counts = ", ".join(finding.evidence.paper for finding in judgement.findings)
    return judgement.claim.paper or (counts if judgement.claim.successes else "no number given")


def ours(judgement: Judgement) -> str:
    """Our result in a few words: all the counts, the one quantity, or the range of several."""
    claim, findings = judgement.claim, judgement.findings
    values = [each.evidence.quantity.value for each in findings if each.evidence.quantity]
    if not values:
        return "not measured"
    if claim.successes:
        return ", ".join(finding.evidence.ours or ABSENT for finding in findings)
    name = f"{quantity_name(claim).lower()} " if claim.against else ""
    if len(findings) == 1:
        return name + quantity(claim, findings[0])
    return name + " to ".join(dict.fromkeys(_amount(claim, f(values)) for f in (min, max)))


def scale(judgement: Judgement, protocol: Protocol) -> str:
    """How much was run, and how it differed from the protocol."""
    evidence = [each.evidence for each in judgement.findings if each.evidence.quantity]
    if not evidence:
        return ABSENT
    sizes = [each.quantity.n for each in evidence if each.quantity]
    size = f"{min(sizes)} to {max(sizes)}" if min(sizes) < max(sizes) else str(sizes[0])
    if judgement.claim.across_problems:
        parts = [f"{size} problems" if size != "1" else "1 problem"]
    else:
        parts = [f"{size} of {counted(protocol.replicates, 'run')}"]
        measured = {each.problem for each in evidence}
        claimed = {finding.evidence.problem for finding in judgement.findings}
        if measured != claimed:
            parts.append(f"{len(measured)} of {len(claimed)} problems")
    return "; ".join([*parts, *judgement.departures])


def tally(judgements: list[Judgement]) -> str:
    """How many claims got each verdict, as sentences."""
    sentences = [f"{counted(len(judgements), 'claim')}."]
    for verdict in Verdict:
        own = [each for each in judgements if each.verdict is verdict]
        departed = sum(bool(each.departures) for each in own if verdict is not Verdict.OPEN)
        remark = f" ({departed} under another protocol, marked †)" if departed else ""
        sentences.append(f"{verdict.capitalize()}: {len(own)}{remark}.")
    return " ".join(sentences)


def _amount(claim: Claim, value: float) -> str:
    return number(value) + (_TIMES if claim.ratio else "")

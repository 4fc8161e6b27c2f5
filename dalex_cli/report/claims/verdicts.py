"""From evidence to a verdict. Want of a significant difference never confirms a claim."""

import enum
import math
from dataclasses import dataclass

from dalex_cli.report.claims.evidence import Evidence
from dalex_cli.report.claims.schema import Claim, Protocol
from dalex_cli.report.formatting import p_value
from dalex_cli.report.stats import significance


class Verdict(enum.StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    OPEN = "too few runs to tell"


@dataclass(frozen=True)
class Finding:
    evidence: Evidence
    verdict: Verdict
    remark: str = ""


@dataclass(frozen=True)
class Judgement:
    claim: Claim
    findings: list[Finding]

    @property
    def verdict(self) -> Verdict:
        """Open for as long as more runs could turn it either way."""
        verdicts = [finding.verdict for finding in self.findings]
        needed = self.claim.at_least or len(verdicts)
        if verdicts.count(Verdict.HOLDS) >= needed:
            return Verdict.HOLDS
        possible = len(verdicts) - verdicts.count(Verdict.FAILS)
        return Verdict.FAILS if possible < needed else Verdict.OPEN

    @property
    def departures(self) -> list[str]:
        each = (words for finding in self.findings for words in finding.evidence.departures)
        return list(dict.fromkeys(each))


def judge(claim: Claim, protocol: Protocol, evidence: list[Evidence]) -> Judgement:
    """A finding for each piece of evidence."""
    tested = {place: e.rates_p for place, e in enumerate(evidence) if e.rates_p is not None}
    corrected = dict(zip(tested, significance.holm(list(tested.values())), strict=True))
    needs_protocol = protocol.strict or not claim.against
    findings = [
        Finding(each, Verdict.OPEN, "not run under the paper's protocol")
        if each.departures and needs_protocol
        else _find(claim, each, corrected.get(place))
        for place, each in enumerate(evidence)
    ]
    return Judgement(claim, findings)


def _find(claim: Claim, evidence: Evidence, p_holm: float | None) -> Finding:
    quantity = evidence.quantity
    if quantity is None:
        return Finding(evidence, Verdict.OPEN, "not measured")
    remark = ""
    if p_holm is not None and p_holm < significance.LEVEL:
        remark = f"significantly {'higher' if quantity.value > 0 else 'lower'}"
        remark += f" (Holm p {'' if p_holm < 0.001 else '= '}{p_value(p_holm)})"
    over_floor = claim.above == -math.inf or quantity.low > claim.above
    under_ceiling = claim.below == math.inf or quantity.high < claim.below
    if over_floor and under_ceiling:
        return Finding(evidence, Verdict.HOLDS, remark)
    outside = quantity.high <= claim.above or quantity.low >= claim.below
    claims_a_match = -math.inf < claim.above < 0 < claim.below < math.inf
    if outside or (remark and claims_a_match):
        return Finding(evidence, Verdict.FAILS, remark)
    return Finding(evidence, Verdict.OPEN, remark)

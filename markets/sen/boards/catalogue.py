"""The twelve boards of num. 4, as a depository is founded with them."""

from markets.sen.boards.models import Board, BoardCode, DealKind, Identification, Mechanism, OfferType, SenPolicy, Tier

OUTRIGHT, REPO, SIMULTANEOUS, LOAN, INTERBANK = DealKind.values
ANY_TYPE, RESTING, ANSWER = [OfferType.GTC, OfferType.GTS, OfferType.FOK], [OfferType.GTC], [OfferType.COT]
QUOTED = [OUTRIGHT, REPO, SIMULTANEOUS, INTERBANK]

# Each one's mechanism, kinds of deal, types of offer, and least and most business days to settlement.
FIRST_TIER = {
    BoardCode.CONH: (Mechanism.CONTINUOUS, [OUTRIGHT], ANY_TYPE, 0, 0),
    BoardCode.CTM0: (Mechanism.CONTINUOUS, [OUTRIGHT], ANY_TYPE, 1, 3),
    BoardCode.SIML: (Mechanism.CONTINUOUS, [SIMULTANEOUS, LOAN], ANY_TYPE, 0, None),
    BoardCode.COT1: (Mechanism.QUOTATION, QUOTED, ANSWER, 0, None),
    BoardCode.LICI: (Mechanism.AUCTION, [OUTRIGHT], ANSWER, 0, None),
}
SECOND_TIER = {
    BoardCode.CVSE: (Mechanism.CONTINUOUS, [OUTRIGHT], ANY_TYPE, 0, 5),
    BoardCode.PUSP: (Mechanism.EXPOSURE, [OUTRIGHT], RESTING, 0, 0),
    BoardCode.PULP: (Mechanism.EXPOSURE, [OUTRIGHT], RESTING, 1, None),
    BoardCode.DINE: (Mechanism.CONTINUOUS, [SIMULTANEOUS, REPO, INTERBANK, LOAN], ANY_TYPE, 0, None),
    BoardCode.DIPU: (Mechanism.EXPOSURE, [SIMULTANEOUS, REPO, LOAN], RESTING, 0, None),
    BoardCode.COT2: (Mechanism.QUOTATION, QUOTED, ANSWER, 0, None),
    BoardCode.TRD: (Mechanism.REGISTRATION, DealKind.values, RESTING, 0, None),
}


def codes(*mechanisms: Mechanism) -> list[BoardCode]:
    return [code for code, (mechanism, *_) in (FIRST_TIER | SECOND_TIER).items() if mechanism in mechanisms]


def _identification(code: BoardCode) -> Identification:
    if code in FIRST_TIER:
        return Identification.BLIND
    return Identification.OPEN if code == BoardCode.TRD else Identification.SEMI_BLIND


def found() -> None:
    SenPolicy.objects.create(pk=1)
    Board.objects.bulk_create(
        Board(
            code=code,
            tier=Tier.FIRST if code in FIRST_TIER else Tier.SECOND,
            identification=_identification(code),
            uses_lines=code in SECOND_TIER,
            on_wednesdays=code == BoardCode.CVSE,
            **dict(zip(("mechanism", "kinds", "offer_types", "least_days", "most_days"), terms, strict=True)),
        )
        for code, terms in (FIRST_TIER | SECOND_TIER).items()
    )

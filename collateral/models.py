from collateral.insolvency.models import Insolvency
from collateral.measures.models import Hold, Measure, MeasureProceeds
from collateral.pledges.models import Lot, Pledge, PledgeProceeds

__all__ = ["Hold", "Insolvency", "Lot", "Measure", "MeasureProceeds", "Pledge", "PledgeProceeds"]

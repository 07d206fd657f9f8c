from dcv.apps import RegisteringConfig


class ComplianceConfig(RegisteringConfig):
    default = True
    name = "compliance"
    registers = (
        "certificates.actions",
        "certificates.pages",
        "complaints.actions",
        "complaints.pages",
        "fees.actions",
        "fees.pages",
        "integrity.checking",
        "integrity.pages",
        "oversight.activity",
        "oversight.permissions",
        "privacy.actions",
        "privacy.pages",
        "reviews.actions",
        "reviews.pages",
        "statements.pages",
        "statistics.commitments",
        "statistics.pages",
    )

"""The depository's signature. Its key is a file, so that whoever can rewrite the database cannot sign."""

import hashlib
import io
import warnings
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.utils import CryptographyDeprecationWarning
from django.conf import settings

from dcv.runtime.home import StartError, write_once

LIFETIME = timedelta(days=365 * 30)
PEM = serialization.Encoding.PEM


def _scheme(key: object) -> tuple[Any, ...]:
    """As `openssl dgst -sha256` signs and verifies."""
    if isinstance(key, ec.EllipticCurvePrivateKey | ec.EllipticCurvePublicKey):
        return (ec.ECDSA(hashes.SHA256()),)
    if isinstance(key, rsa.RSAPrivateKey | rsa.RSAPublicKey):
        return (padding.PKCS1v15(), hashes.SHA256())
    raise StartError("The signing key must be an elliptic-curve or an RSA one.")


@dataclass(frozen=True)
class Verifier:
    certificate: x509.Certificate

    @classmethod
    def parse(cls, pem: bytes) -> "Verifier":
        return cls(x509.load_pem_x509_certificate(pem))

    @classmethod
    def read(cls, path: Path) -> "Verifier":
        try:
            return cls.parse(path.read_bytes())
        except (OSError, ValueError) as error:
            raise StartError(f"{path} is not a readable certificate in PEM: {error}") from None

    @property
    def fingerprint(self) -> str:
        """Of the public key, so that it outlives a renewal of the certificate."""
        key = self.certificate.public_key().public_bytes(
            serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo
        )
        return hashlib.sha256(key).hexdigest()

    @property
    def pem(self) -> bytes:
        return self.certificate.public_bytes(PEM)

    def accepts(self, message: bytes, signature: bytes) -> bool:
        key: Any = self.certificate.public_key()
        try:
            key.verify(signature, message, *_scheme(key))
        except InvalidSignature:
            return False
        return True


def _new_key() -> bytes:
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "DCV")])
    unused = dict.fromkeys(
        (
            "key_encipherment",
            "data_encipherment",
            "key_agreement",
            "key_cert_sign",
            "crl_sign",
            "encipher_only",
            "decipher_only",
        ),
        False,
    )
    certificate = (
        x509.CertificateBuilder(
            name, name, key.public_key(), x509.random_serial_number(), now - timedelta(days=1), now + LIFETIME
        )
        .add_extension(x509.KeyUsage(digital_signature=True, content_commitment=True, **unused), critical=True)
        .sign(key, hashes.SHA256())
    )
    return key.private_bytes(
        PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    ) + certificate.public_bytes(PEM)


def key_file() -> Path:
    """The key and its certificate, in PEM."""
    return Path(settings.SIGNING_KEY or settings.HOME.path / "keys" / "signing.pem")


@cache
def _load(path: Path) -> tuple[Any, Verifier]:
    if not settings.SIGNING_KEY and not path.exists():
        settings.HOME.folder("keys")
        write_once(path, _new_key())
    verifier = Verifier.read(path)
    try:
        key = serialization.load_pem_private_key(path.read_bytes(), None)
    except (ValueError, TypeError) as error:
        raise StartError(f"{path} has no unencrypted private key in PEM: {error}") from None
    if key.public_key() != verifier.certificate.public_key():
        raise StartError(f"The key and the certificate in {path} do not belong together.")
    _scheme(key)
    return key, verifier


def current() -> Verifier:
    return _load(key_file())[1]


def trusted() -> dict[str, Verifier]:
    """By fingerprint: the key in use, and the earlier ones whose files are kept in the home. It creates none."""
    paths = [*sorted((settings.HOME.path / "keys").glob("*.pem")), *filter(Path.exists, [key_file()])]
    return {verifier.fingerprint: verifier for verifier in map(Verifier.read, paths)}


def sign(message: bytes) -> bytes:
    key = _load(key_file())[0]
    return bytes(key.sign(message, *_scheme(key)))


def sign_pdf(content: bytes) -> bytes:
    # Imported here, because it is slow to load and most processes never sign a PDF.
    from asn1crypto import keys
    from asn1crypto import x509 as asn1
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    # It imports DSA, which we do not use.
    with warnings.catch_warnings(action="ignore", category=CryptographyDeprecationWarning):
        from pyhanko.sign import signers

    key, verifier = _load(key_file())
    der = serialization.Encoding.DER
    signer = signers.SimpleSigner(
        signing_cert=asn1.Certificate.load(verifier.certificate.public_bytes(der)),
        signing_key=keys.PrivateKeyInfo.load(
            key.private_bytes(der, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        ),
        cert_registry=SimpleCertificateStore(),
    )
    about = signers.PdfSignatureMetadata(field_name="DCV", md_algorithm="sha256")
    signers.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(content)), about, signer, output=(out := io.BytesIO()))
    return out.getvalue()

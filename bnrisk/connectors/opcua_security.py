"""Sets up an OPC UA client's certificates and log-in, and verifies the server before either is used."""

import ipaddress
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from asyncua import Client, ua
from asyncua.crypto import security_policies
from asyncua.crypto.uacrypto import CertProperties
from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.serialization import Encoding

from bnrisk.connectors.interface import SourceError
from bnrisk.connectors.settings import OpcUaSettings, existing_file, from_environment


class Credentials:
    def __init__(self, settings: OpcUaSettings, folder: Path) -> None:
        self._settings, self._folder = settings, folder

    async def apply(self, client: Client) -> None:
        settings = self._settings
        if settings.user and (password := settings.password):
            client.set_user(settings.user)
            client.set_password(password)
        if settings.policy:
            await self._secure(client)
        if settings.user_certificate:
            client.user_certificate = self._certificates("user_certificate")[0]
            key = self._key("user_private_key")
            await client.load_private_key(key.path_or_content, key.password, key.extension)

    async def _secure(self, client: Client) -> None:
        policy = getattr(security_policies, f"SecurityPolicy{self._settings.policy}")
        mode, own = ua.MessageSecurityMode[self._settings.mode], self._certificates("certificate")[0]
        key = self._key("private_key")
        # A server accepts a certificate only from the application that it names.
        client.application_uri = next(
            iter(_names(own, x509.UniformResourceIdentifier)), client.application_uri
        )
        server = self._verified(await self._offered(client, policy.URI, mode))
        await client.set_security(
            policy,
            CertProperties(own.public_bytes(Encoding.DER), "der"),
            key,
            server_certificate=CertProperties(server.public_bytes(Encoding.DER), "der"),
            mode=mode,
        )

    async def _offered(self, client: Client, policy: str, mode: ua.MessageSecurityMode) -> x509.Certificate:
        for endpoint in await client.connect_and_get_server_endpoints():
            if (endpoint.SecurityPolicyUri, endpoint.SecurityMode) == (policy, mode):
                # The authorities' certificates may follow the server's, whose length is in its first bytes.
                chain = endpoint.ServerCertificate or b""
                return x509.load_der_x509_certificate(chain[: int.from_bytes(chain[2:4]) + 4])
        raise SourceError(f"the server does not offer {self._settings.policy} with {self._settings.mode}")

    def _verified(self, server: x509.Certificate) -> x509.Certificate:
        settings, host = self._settings, self._settings.address.hostname or ""
        if not _is_in_date(server):
            raise SourceError("the server's certificate has expired, or is not valid yet")
        if settings.server_certificate and server not in self._certificates("server_certificate"):
            raise SourceError("the server's certificate is not the one in `server_certificate`")
        if settings.ca_file and not any(_has_issued(ca, server) for ca in self._certificates("ca_file")):
            raise SourceError("the server's certificate was not issued by an authority in `ca_file`")
        if not (settings.server_certificate or _names_host(server, host)):
            raise SourceError(f"the server's certificate is not for {host}")
        return server

    def _content(self, key: str) -> bytes:
        return existing_file(self._folder, key, getattr(self._settings, key)).read_bytes()

    def _certificates(self, key: str) -> list[x509.Certificate]:
        content = self._content(key)
        try:
            if b"-----BEGIN" in content:
                return x509.load_pem_x509_certificates(content)
            return [x509.load_der_x509_certificate(content)]
        except ValueError:
            raise SourceError(f"`{key}` holds no certificate in PEM or DER form") from None

    def _key(self, key: str) -> CertProperties:
        content = self._content(key)
        password = from_environment("key_password_env", self._settings.key_password_env)
        return CertProperties(content, "pem" if b"-----BEGIN" in content else "der", password)


def _is_in_date(certificate: x509.Certificate) -> bool:
    return certificate.not_valid_before_utc <= datetime.now(UTC) <= certificate.not_valid_after_utc


def _has_issued(authority: x509.Certificate, certificate: x509.Certificate) -> bool:
    try:
        certificate.verify_directly_issued_by(authority)
    except ValueError, TypeError, InvalidSignature:
        return False
    return _is_in_date(authority)


def _names(certificate: x509.Certificate, kind: type[x509.GeneralName]) -> list[str]:
    with suppress(x509.ExtensionNotFound):
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        return [str(name.value) for name in names if isinstance(name, kind)]
    return []


def _names_host(certificate: x509.Certificate, host: str) -> bool:
    with suppress(ValueError):
        host = str(ipaddress.ip_address(host))
    return host in map(str.lower, [*_names(certificate, x509.DNSName), *_names(certificate, x509.IPAddress)])

"""Asks a PCE on loopback for one path over PCEPS, with OpenSSL, and prints what came of it.

Usage: openssl_peer.py PORT TLS_VERSION CA [CERTIFICATE KEY]
"""

import socket
import ssl
import sys

START_TLS = bytes.fromhex("200d0004")
OPEN_AND_KEEPALIVE = bytes.fromhex("2001000c 01100008 20000001 20020004")
REQUEST = bytes.fromhex(
    "2003001c 0212000c 00000000 00000001 0412000c 0a000001 0a000003"
)
PCREP = 4
ERO = 7


def ask(tls: ssl.SSLSocket) -> str:
    """Opens a session and sends one request."""
    tls.sendall(OPEN_AND_KEEPALIVE + REQUEST)
    with tls.makefile("rb") as reader:
        while header := reader.read(4):
            body = reader.read(int.from_bytes(header[2:], "big") - 4)
            if header[1] == PCREP:
                after_rp = int.from_bytes(body[2:4], "big")
                return "path" if body[after_rp] == ERO else "no path"
    return "refused"


def main() -> None:
    """Connects as the command line says."""
    port, version, authority, *identity = sys.argv[1:]
    context = ssl.create_default_context(cafile=authority)
    context.minimum_version = context.maximum_version = ssl.TLSVersion[version]
    # The suite that RFC 8253 requires of TLS 1.2.
    context.set_ciphers("ECDHE-ECDSA-AES128-GCM-SHA256")
    if identity:
        context.load_cert_chain(*identity)
    with socket.create_connection(("127.0.0.1", int(port)), timeout=60) as plain:
        plain.sendall(START_TLS)
        if plain.recv(4) != START_TLS:
            sys.exit("the PCE did not answer StartTLS")
        try:
            with context.wrap_socket(plain, server_hostname="127.0.0.1") as tls:
                print(ask(tls))
        except (ssl.SSLError, ConnectionError) as error:
            print(error, file=sys.stderr)
            print("refused")


if __name__ == "__main__":
    main()

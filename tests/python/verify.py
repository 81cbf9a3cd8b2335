"""Verifies one request, given as JSON on standard input, with http-message-signatures."""

import base64
import json
import sys
from types import SimpleNamespace

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from http_message_signatures import HTTPMessageVerifier, HTTPSignatureKeyResolver, algorithms

request = SimpleNamespace(**json.load(sys.stdin))


class OneKey(HTTPSignatureKeyResolver):
    def resolve_public_key(self, key_id):
        return Ed25519PublicKey.from_public_bytes(base64.urlsafe_b64decode(request.x + "="))


verifier = HTTPMessageVerifier(signature_algorithm=algorithms.ED25519, key_resolver=OneKey())
[result] = verifier.verify(request, expect_tag="web-bot-auth", body=request.body.encode())
print(json.dumps(list(result.covered_components)))

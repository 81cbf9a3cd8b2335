"""Reads checkouts with UCP's own models, and prints each one's status and first message."""

import json
import sys

from ucp_sdk.models.schemas.common.types.message_error import MessageError
from ucp_sdk.models.schemas.shopping.checkout import Checkout


def summary(sent):
    checkout = Checkout.model_validate(sent).model_dump(mode="json")
    message = MessageError.model_validate(sent["messages"][0]).model_dump(mode="json")
    return [checkout["status"], message["code"], message["severity"]]


print(json.dumps([summary(sent) for sent in json.loads(sys.argv[1])]))

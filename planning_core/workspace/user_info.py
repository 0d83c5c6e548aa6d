"""The e-mail address of someone whose OIDC provider leaves it out of the ID token."""

import json
from functools import lru_cache
from http.client import HTTPException
from typing import Any
from urllib.request import HTTPRedirectHandler, Request, build_opener

from planning_core.plant import InputError

_SECONDS, _MOST_BYTES = 10, 1_000_000


class _NoRedirects(HTTPRedirectHandler):
    """The access token must not follow a redirect to another host."""

    def redirect_request(self, *_: Any) -> None:
        return None


@lru_cache(maxsize=1000)  # an access token may expire long before the sign-in does
def address_claims(metadata_url: str, access_token: str, subject: str) -> dict[str, object]:
    """Returns `email` and `email_verified` as the provider's UserInfo endpoint gives them."""
    try:
        endpoint = _fetched(Request(metadata_url))["userinfo_endpoint"]
        found = _fetched(Request(endpoint, headers={"Authorization": f"Bearer {access_token}"}), _NoRedirects)
        if found["sub"] == subject:  # OpenID Connect Core, 5.3.2
            return {name: found.get(name) for name in ("email", "email_verified")}
    except (OSError, ValueError, KeyError, TypeError, HTTPException):
        pass
    raise InputError.at("Sign-in", "Your provider did not answer when asked for your e-mail address.")


def _fetched(request: Request, *handlers: Any) -> Any:
    if request.type not in ("http", "https"):
        raise ValueError(request.type)
    with build_opener(*handlers).open(request, timeout=_SECONDS) as response:
        return json.loads(response.read(_MOST_BYTES))

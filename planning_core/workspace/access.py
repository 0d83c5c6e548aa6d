"""Who may see and change a workspace. It is set in the environment, so that no secret shows in a list of processes."""

import getpass
import hmac
import ipaddress
import os
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from planning_core.plant import InputError

Role = Literal["planner", "viewer"]
ROLES: tuple[Role, ...] = ("planner", "viewer")
SHORTEST_PASSPHRASE = 12
_USUAL_HOURS, _MOST_HOURS = 12.0, 720.0
_GUESSING = threading.Lock()


@dataclass(frozen=True)
class User:
    name: str
    role: Role
    signed_in: bool = True


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


@dataclass(frozen=True)
class Access:
    passphrases: Mapping[Role, str]
    addresses: Mapping[Role, list[str]]  # for OIDC: e-mail addresses, or @domains
    hours: float | None = _USUAL_HOURS  # that a sign-in lasts; None for as long as the provider's token

    @classmethod
    def configured(cls) -> "Access":
        passphrases = {
            role: text for role in ROLES if (text := os.environ.get(f"STEADYPLAN_{role.upper()}_PASSPHRASE"))
        }
        lists = {
            role: os.environ.get(f"STEADYPLAN_{role.upper()}S", "").lower().replace(",", " ").split() for role in ROLES
        }
        addresses = {role: names for role, names in lists.items() if names}
        if any(len(text) < SHORTEST_PASSPHRASE for text in passphrases.values()):
            raise InputError.at("Sign-in", f"a passphrase needs {SHORTEST_PASSPHRASE} characters or more")
        if len(set(passphrases.values())) < len(passphrases):
            raise InputError.at("Sign-in", "planners and viewers need different passphrases")
        if passphrases and addresses:
            raise InputError.at("Sign-in", "set either passphrases or lists of addresses, not both")
        if (text := os.environ.get("STEADYPLAN_SIGN_IN_HOURS") or str(_USUAL_HOURS)) == "token" and addresses:
            return cls(passphrases, addresses, None)
        with suppress(ValueError):
            if 0 < float(text) <= _MOST_HOURS:
                return cls(passphrases, addresses, float(text))
        cause = f"it must be more than 0 and at most {_MOST_HOURS:g}, or with OIDC the word token"
        raise InputError.at("STEADYPLAN_SIGN_IN_HOURS", cause)

    @property
    def is_open(self) -> bool:
        return not (self.passphrases or self.addresses)

    def check_host(self, host: str | None) -> None:
        if self.is_open and not is_loopback(host):
            raise InputError.at(
                "Sign-in",
                f"serving on {host or 'all addresses'} needs it. Set STEADYPLAN_PLANNER_PASSPHRASE, or "
                "STEADYPLAN_PLANNERS with OIDC; docs/developer/server.md explains both",
            )

    def role_by_passphrase(self, text: str) -> Role | None:
        """Returns the passphrase's role, or None. A wrong guess holds up the next one, whichever session makes it."""
        with _GUESSING:
            matches = [
                role
                for role, passphrase in self.passphrases.items()
                if hmac.compare_digest(passphrase.encode(), text.encode())
            ]
            time.sleep(0 if matches else 1)
        return next(iter(matches), None)

    def has_expired(self, claims: Mapping[str, object]) -> bool:
        """Returns whether a sign-in is over. One that does not say when it began is."""
        start = claims.get("exp" if self.hours is None else "iat")
        return not (isinstance(start, int | float) and time.time() < start + 3600 * (self.hours or 0))

    def role_by_address(self, claims: Mapping[str, object]) -> Role | None:
        address = str(claims.get("email") or "").lower()
        if "@" not in address or str(claims.get("email_verified")).lower() == "false":
            return None
        for entry in (address, address[address.rindex("@") :]):  # one's own address counts before one's domain
            for role in reversed(ROLES):  # whoever is in both lists gets the lesser role
                if entry in self.addresses.get(role, ()):
                    return role
        return None


def account_holder() -> User:
    """Returns who writes where nobody signs in: the operating system's user, as a planner."""
    return User(account_name(), "planner", signed_in=False)


def account_name() -> str:
    """Returns the name of the operating system's user, or an empty text."""
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return ""

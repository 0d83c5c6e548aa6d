"""The check that every page begins with."""

import math
import secrets
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn
from urllib.parse import parse_qs, urlencode, urlsplit

import streamlit as st

from planning_core.plant import InputError
from planning_core.ui import cookies
from planning_core.ui.components.messages import literal
from planning_core.ui.navigation import PAGES, START, script
from planning_core.ui.state import start_afresh, tab
from planning_core.workspace.access import Access, User, account_holder
from planning_core.workspace.user_info import address_claims

_TIME_AT_PROVIDER = 900  # seconds

# By the random token in their cookie: who gave a passphrase, and when. A restart signs everyone out.
_SIGNED_IN: dict[str, tuple[User, float]] = {}
# By the provider's id of a person: the stamp of the token at the last sign-out. Other tabs still hold that token.
_SIGNED_OUT: dict[str, float] = {}


@dataclass(frozen=True)
class SignIn:
    user: User
    is_valid: Callable[[], bool]

    def who(self) -> User:
        """Returns the user, or raises InputError if the sign-in has ended since the page was drawn."""
        if not self.is_valid():
            raise InputError.at("Sign-in", "it has ended, so nothing was stored. Sign in again")
        return self.user


def may_edit() -> bool:
    user = tab().user
    return user is not None and user.role == "planner"


def current_sign_in() -> SignIn:
    """Returns who is signed in. For anyone else it shows the sign-in form and stops the page."""
    access = Access.configured()
    access.check_host(st.get_option("server.address"))
    if access.is_open:
        sign_in = SignIn(account_holder(), lambda: True)
    else:
        sign_in = _by_provider(access) if access.addresses else _by_passphrase(access)
    earlier = tab().user
    if earlier not in (None, sign_in.user):
        start_afresh(sign_in.user, tab().sign_in_token)
    tab().user = sign_in.user
    if earlier is None and access.addresses:
        _follow_link()
    return sign_in


def show_user(user: User) -> None:
    if user.signed_in:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            st.text(f"{user.name} ({user.role})", width="stretch")
            st.button("Sign out", on_click=_sign_out, type="tertiary")


def write_cookies() -> None:
    """Keeps a passphrase's sign-in, or drops a link that was followed. A narrow window has no sidebar to do it in."""
    if token := tab().sign_in_token:
        cookies.write("sign_in", token, 3600 * (Access.configured().hours or 0))
    elif cookies.read("link"):
        cookies.write("link", "", 0)


def _by_passphrase(access: Access) -> SignIn:
    for token, (_, since) in list(_SIGNED_IN.items()):
        if access.has_expired({"iat": since}):
            _SIGNED_IN.pop(token, None)
    token = tab().sign_in_token or cookies.read("sign_in")
    if (known := _SIGNED_IN.get(token)) is None:
        _ask_for_passphrase(access)
    tab().sign_in_token = token
    user, since = known
    return SignIn(user, lambda: token in _SIGNED_IN and not Access.configured().has_expired({"iat": since}))


def _ask_for_passphrase(access: Access) -> NoReturn:
    _heading()
    with st.form("sign_in", width=440):
        name = " ".join(
            st.text_input("Your name", max_chars=60, help="It goes on the decisions that you record.").split()
        )
        passphrase = st.text_input("Passphrase", type="password")
        if st.form_submit_button("Sign in", type="primary"):
            if name and (role := access.role_by_passphrase(passphrase)):
                token = tab().sign_in_token = secrets.token_urlsafe()
                _SIGNED_IN[token] = User(name, role), time.time()
                st.rerun()
            st.error("That passphrase is not right." if name else "Please give your name.")
    st.stop()


def _by_provider(access: Access) -> SignIn:
    claims: dict[str, Any] = st.user.to_dict()
    if not claims.get("is_logged_in"):
        _ask_to_sign_in()
    if access.has_expired(claims):
        _ask_to_sign_in("Your sign-in has expired.")
    if _has_signed_out(claims):
        _ask_to_sign_in("You have signed out in another tab.")
    if not claims.get("email"):
        claims |= _claims_from_user_info(str(claims.get("sub")))
    if not (address := claims.get("email")):
        _refuse("Your provider gave no e-mail address, and this server goes by those. Tell whoever runs it.")
    if (role := access.role_by_address(claims)) is None:
        if access.role_by_address({"email": address}):
            _refuse("Your provider has not verified your e-mail address.")
        _refuse(f"{address} is not among this server's planners or viewers.")
    return SignIn(User(str(address), role), lambda: not (access.has_expired(claims) or _has_signed_out(claims)))


def _has_signed_out(claims: Mapping[str, Any]) -> bool:
    return _stamp(claims) <= _SIGNED_OUT.get(str(claims.get("sub")), -math.inf)


def _stamp(claims: Mapping[str, Any]) -> float:
    """Returns a time by the provider's clock, which is later for each new sign-in."""
    return float(claims.get("iat") or claims.get("exp") or 0)


def _claims_from_user_info(subject: str) -> dict[str, object]:
    if not (token := st.user.tokens.get("access")):
        _refuse(
            "Your provider's ID token has no e-mail address. Whoever runs this server can have it fetched from "
            'UserInfo, by adding expose_tokens = "access" to the [auth] section of its secrets.'
        )
    try:
        return address_claims(st.secrets["auth"]["server_metadata_url"], token, subject)
    except InputError as error:
        _ask_to_sign_in(error.problems[0].cause)


def _ask_to_sign_in(reason: str = "") -> NoReturn:
    """Also notes the address, since the provider always sends people back to the start page."""
    _heading()
    if reason:
        st.info(reason)
    page = urlsplit(st.context.url or "").path.rpartition("/")[2]
    query = urlencode({name: st.query_params.get_all(name) for name in st.query_params}, doseq=True)
    cookies.write("link", f"{page}?{query}", _TIME_AT_PROVIDER)
    st.button("Sign in", on_click=st.login, type="primary")
    st.stop()


def _follow_link() -> None:
    page, _, query = cookies.read("link").partition("?")
    if (page or query) and not st.query_params:
        is_known = any(page in pages for pages in PAGES.values())
        st.switch_page(script(page if is_known else START), query_params=parse_qs(query))


def _refuse(reason: str) -> NoReturn:
    _heading()
    st.error(literal(reason))
    st.button("Sign out", on_click=st.logout)
    st.stop()


def _heading() -> None:
    st.title("Sign in", anchor=False)
    st.space("xsmall")
    own = tab()
    if isinstance(own.notice, InputError) or own.dialog:
        st.warning("Your sign-in ended, so your last step was not stored.", width=440)
    own.dialog = own.notice = None


def _sign_out() -> None:
    _SIGNED_IN.pop(tab().sign_in_token, None)
    start_afresh(None, "")
    if (claims := st.user.to_dict()).get("is_logged_in"):
        _SIGNED_OUT[str(claims.get("sub"))] = _stamp(claims)
        st.logout()

"""The check that every page begins with."""

from dataclasses import dataclass

import streamlit as st

from planning_core.workspace.access import Access, Role, account_name


@dataclass(frozen=True)
class User:
    name: str
    role: Role
    signed_in: bool = True


def may_edit() -> bool:
    return st.session_state["user"].role == "planner"


def current_user() -> User:
    """Returns who is signed in. For anyone else it shows the sign-in form and stops the page."""
    access = Access.configured()
    access.check_host(st.get_option("server.address"))
    if access.is_open:
        st.session_state["user"] = User(account_name(), "planner", signed_in=False)
    elif access.addresses:
        st.session_state["user"] = _by_provider(access)
    elif "user" not in st.session_state:
        _by_passphrase(access)
    return st.session_state["user"]


def show_user(user: User) -> None:
    if user.signed_in:
        st.text(f"{user.name} ({user.role})")
        st.button("Sign out", on_click=_sign_out, type="tertiary", icon=":material/logout:")


def _by_passphrase(access: Access) -> None:
    st.title("Sign in", anchor=False)
    st.space("xsmall")
    with st.form("sign_in", width=440):
        name = " ".join(
            st.text_input("Your name", max_chars=60, help="It goes on the decisions that you record.").split()
        )
        passphrase = st.text_input("Passphrase", type="password")
        if st.form_submit_button("Sign in", type="primary"):
            if name and (role := access.role_by_passphrase(passphrase)):
                st.session_state["user"] = User(name, role)
                st.rerun()
            st.error("That passphrase is not right." if name else "Please give your name.")
    st.stop()


def _by_provider(access: Access) -> User:
    claims = st.user.to_dict()
    role = access.role_by_address(claims) if claims.get("is_logged_in") else None
    if role is None:
        st.title("Sign in", anchor=False)
        st.space("xsmall")
        if claims.get("is_logged_in"):
            st.error("Your address is not among this server's planners or viewers.")
            st.button("Sign out", on_click=st.logout)
        else:
            st.button("Sign in", on_click=st.login, type="primary")
        st.stop()
    return User(str(claims["email"]), role)


def _sign_out() -> None:
    st.session_state.clear()
    if st.user.to_dict().get("is_logged_in"):
        st.logout()

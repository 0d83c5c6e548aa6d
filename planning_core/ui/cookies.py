"""Cookies. Streamlit reads those that came with a tab's connection, and only a script in the page can set one."""

import json
from urllib.parse import quote, unquote

import streamlit as st


def read(name: str) -> str:
    value = st.context.cookies.get(_full_name(name))
    return unquote(value) if isinstance(value, str) else ""


def write(name: str, value: str, seconds: float) -> None:
    """Sets a cookie, or with no seconds removes it."""
    text = f"{_full_name(name)}={quote(value, safe='')}; Max-Age={round(seconds)}; Path=/; SameSite=Lax"
    script = f"document.cookie = {json.dumps(text)} + (location.protocol === 'https:' ? '; Secure' : '')"
    with st.container(key=f"cookie_{name}"):
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def _full_name(name: str) -> str:
    """Returns a name with the port in it, since a browser shares cookies among all servers of a host."""
    return f"steadyplan_{name}_{st.get_option('server.port')}"

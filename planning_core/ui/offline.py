"""Keeps Streamlit from making requests of its own."""

from streamlit import net_util


def stay_offline() -> None:
    """Before it turns away a page from another origin, Streamlit asks a public service for this machine's address."""
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)

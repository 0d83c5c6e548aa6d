"""Keeps Streamlit from making requests of its own."""

from streamlit import net_util


def stay_offline() -> None:
    """Stops Streamlit asking a public service for this machine's address before it refuses a foreign origin.

    No setting does that. tests/test_patches.py fails if this stops applying.
    """
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)

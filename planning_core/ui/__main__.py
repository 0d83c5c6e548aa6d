"""Streamlit's own command, kept offline from the first request on."""

import runpy

from planning_core.ui.offline import stay_offline

if __name__ == "__main__":
    stay_offline()
    runpy.run_module("streamlit", run_name="__main__")

"""The dashboard: streamlit run app.py"""

from planning_core.ui.navigation import navigation

navigation().run()

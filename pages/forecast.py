"""What will be wanted, judging by past sales?"""

from planning_core.ui import forecast
from planning_core.ui.session import page

with page("Forecast") as context:
    forecast.show(context)

"""Small plants with shifts. 2027-W10 begins on Monday 8 March."""

from planning_core import solve
from tests.plants import plant_of

DAY_SHIFT = "resource,day,start,end|,Mon-Fri,06:00,14:00"
JAM = {
    "items": "item,holding_cost|JAM,1",
    "demand": "item,2027-W10,2027-W11|JAM,10,10",
    "routings": "item,resource,run_time|JAM,L,1",
    "shifts": DAY_SHIFT,
}
PAINT = {
    "items": "item,family,holding_cost|WHITE,white,100|RED,red,100|BLACK,black,100",
    "demand": "item,2027-W10,2027-W11|WHITE,8,8|RED,8,8|BLACK,8,8",
    "routings": "item,resource,run_time|WHITE,L,1|RED,L,1|BLACK,L,1",
    "resources": "resource,keeps_setup,set_up_for|L,yes,WHITE",
    "changeovers": "from_family,family,resource,setup_time,setup_cost|white,red,L,1,10|red,black,L,1,10"
    "|white,black,L,1,10|red,white,L,4,60|black,red,L,4,70|black,white,L,6,100",
    "shifts": DAY_SHIFT,
}
SAUCE = {
    "items": "item,holding_cost|BOTTLE,1|SAUCE,1|LID,1",
    "demand": "item,2027-W10|BOTTLE,10",
    "routings": "item,resource,run_time|BOTTLE,FILLER,1|SAUCE,KETTLE,2",
    "bom": "parent,part,quantity|BOTTLE,SAUCE,1|BOTTLE,LID,1",
    "settings": "name,value|plan_parts,together",
    "shifts": DAY_SHIFT,
}


def plan_of(base, **tables):
    return solve(plant_of(**base | tables))


def times(plan, *keys):
    """Returns each run's item, start and end, without the year and the month; or these of its keys."""
    rows = plan.to_dict()["sequence"]
    return [tuple(map(row.get, keys)) if keys else (row["item"], row["start"][8:], row["end"][8:]) for row in rows]

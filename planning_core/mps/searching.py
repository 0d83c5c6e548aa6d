"""Picks the search that suits a plant."""

from planning_core.mps.factory_search.search import FactorySearch
from planning_core.mps.search import Search
from planning_core.plant import Plant


def search_type(plant: Plant) -> type[Search]:
    return FactorySearch if plant.factory else Search

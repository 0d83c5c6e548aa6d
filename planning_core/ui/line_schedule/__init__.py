"""The page of each line's runs by day, with the calendar and the changeovers that they rest on."""

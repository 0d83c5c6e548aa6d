"""The weekly routine on a workspace: import, release and export. The dashboard and the command line share it."""

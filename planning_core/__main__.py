from planning_core.cli import main

main()

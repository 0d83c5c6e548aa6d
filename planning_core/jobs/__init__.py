"""Work that the dashboard hands to worker processes: the tasks, their queue, and the processes."""

"""What mpirun itself may print."""
import re


def without_launcher_noise(log):
    """On a busy machine, its event loop can complain of a rank's socket as it ends a failed job."""
    return re.sub(r"(?m)^\[warn\] Epoll .*\n", "", log)

"""What mpirun itself may print."""
import re


def without_launcher_noise(log):
    """On a busy machine, its event loop can complain of a rank's socket as it ends a failed job,
    and a remote shell can start before mpirun has set its process group."""
    return re.sub(r"(?m)^(\[warn\] Epoll |\[\S+\] plm:rsh: Warning: setpgid).*\n", "", log)

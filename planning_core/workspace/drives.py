"""Whether a folder is on another computer."""

import os
from pathlib import Path

import psutil

_NETWORK_SYSTEMS = (
    "nfs",
    "cifs",
    "smb",
    "afp",
    "webdav",
    "davfs",
    "9p",
    "sshfs",
    "ceph",
    "gluster",
    "vboxsf",
    "rclone",
)


def is_on_network(folder: Path) -> bool:
    place = folder.resolve()  # on Windows, a mapped drive becomes the name of its share
    if place.drive.startswith("\\\\"):
        return True
    if os.name == "nt":  # listing its drives would wait for each one that is disconnected
        return False
    mounts = [mount for mount in psutil.disk_partitions(all=True) if place.is_relative_to(mount.mountpoint)]
    nearest = max(reversed(mounts), key=lambda mount: len(mount.mountpoint), default=None)
    return nearest is not None and nearest.fstype.lower().removeprefix("fuse.").startswith(_NETWORK_SYSTEMS)

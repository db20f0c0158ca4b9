"""Several hosts on one machine: network namespaces joined by a bridge, with no route to anywhere else."""

import ctypes
import os
import secrets
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

_CLONE_NEWNET = 0x40000000
_NOWHERE = "02:00:00:00:00:00"  # a hardware address that no host has


def ip(*words):
    subprocess.run(["ip", *words], check=True)


def can_make_hosts():
    trial = ["unshare", "--net", "true"]
    has_tools = shutil.which("ip") and shutil.which("unshare")
    return bool(os.geteuid() == 0 and has_tools and subprocess.run(trial, check=False).returncode == 0)


class Hosts:
    def __init__(self, *names):
        self._prefix, self._made = f"yure-{secrets.token_hex(3)}-", []
        self.address = {name: f"192.0.2.{number}" for number, name in enumerate(names, 1)}
        try:
            switch = self._add("switch")
            ip("-n", switch, "link", "add", "bridge", "up", "type", "bridge")
            for number, name in enumerate(names):
                host, port = self._add(name), f"port{number}"
                ip("-n", switch, "link", "add", port, "type", "veth", "peer", "eth0", "netns", host)
                ip("-n", switch, "link", "set", port, "master", "bridge", "up")
                ip("-n", host, "address", "add", f"{self.address[name]}/24", "dev", "eth0")
                ip("-n", host, "link", "set", "eth0", "up")
                ip("-n", host, "link", "set", "lo", "up")
        except BaseException:
            self.close()
            raise

    @contextmanager
    def on(self, name):
        """This thread's new sockets and new processes are that host's."""
        with (
            Path("/proc/thread-self/ns/net").open() as before,
            Path("/run/netns", self._prefix + name).open() as its,
        ):
            _enter(its)
            try:
                yield
            finally:
                _enter(before)

    @contextmanager
    def cut(self, names, others):
        """Packets between them vanish with no error, as when a switch fails."""
        pairs = [pair for name in names for other in others for pair in ((name, other), (other, name))]
        entries = [(self._prefix + here, self.address[there]) for here, there in pairs]
        for host, address in entries:
            ip("-n", host, "neigh", "replace", address, "lladdr", _NOWHERE, "dev", "eth0", "nud", "permanent")
        try:
            yield
        finally:
            for host, address in entries:
                ip("-n", host, "neigh", "del", address, "dev", "eth0")

    def close(self):
        for name in self._made:
            ip("netns", "delete", name)

    def _add(self, name):
        ip("netns", "add", self._prefix + name)
        self._made.append(self._prefix + name)
        return self._made[-1]


def _enter(namespace):
    if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), _CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), "setns failed")

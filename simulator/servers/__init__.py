"""The three ways to reach a line."""

from .base import Server
from .pty import PtyServer, serve_pty
from .tcp import TcpServer, serve_rtu_over_tcp, serve_tcp

__all__ = [
    "PtyServer",
    "Server",
    "TcpServer",
    "serve_pty",
    "serve_rtu_over_tcp",
    "serve_tcp",
]

"""The dashboard's entry point: streamlit run app.py"""

import os
from ipaddress import ip_address

import streamlit as st
from streamlit import config

from pages.shared import plotly_script


def _is_loopback(address: str) -> bool:
    try:
        return ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


# Arrow's own allocator keeps what a page's finished thread has freed. Arrow reads this on loading.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")

app = st.App("pages/main.py", routes=[plotly_script.route(st.get_option("server.baseUrlPath"))])

# A web site could point its own name at 127.0.0.1, and so use the dashboard from the visitor's
# browser. This is not in config.toml, where it would also lock out a class.
_address = st.get_option("server.address") or ""
if _is_loopback(_address) and not st.get_option("server.allowedHosts"):
    config.set_option("server.allowedHosts", ["localhost", "127.0.0.1", "::1", _address])

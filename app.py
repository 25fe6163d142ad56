"""The dashboard's entry point: streamlit run app.py"""

import pyarrow
import streamlit as st

# Arrow's own allocator keeps what a page's finished thread has freed.
pyarrow.set_memory_pool(pyarrow.system_memory_pool())

app = st.App("pages/main.py")

"""The pages of the dashboard. main.py is the script that Streamlit runs."""

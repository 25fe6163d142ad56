"""The version, and how pages and reports name the program and its method."""

__version__ = "1.2.0"

SOFTWARE = f"fiberLD for Python {__version__}"
CREDIT = (
    "The method is by Sara Sjöstedt de Luna, Konrad Abramowicz and Natalya Pya Arnqvist: "
    "“Non-destructive methods for assessing tree fiber length distributions in standing trees”."
)

"""Learn: a simulated stand with a virtual borer."""

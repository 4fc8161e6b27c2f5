"""The options that built-in selectors had in the first release. This table never changes.

They are in every run id. Any other option is there only away from its class's default, so that
adding one reruns nothing.
"""

FIRST_OPTIONS = {
    "batch-lexicase": ("batch_size", "threshold", "round_batches"),
    "dalex": ("pressure", "distribution", "relaxed"),
    "epsilon-lexicase": ("mode", "epsilon"),
    "lexicase": ("threshold",),
    "plexicase": ("alpha", "epsilon"),
    "textbook-dalex": ("pressure", "distribution", "relaxed"),
    "tournament": ("size", "fraction"),
}

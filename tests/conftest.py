import gc

from hypothesis import settings

gc.set_threshold(
    100_000
)  # the tests keep many settled pages, which the collector would otherwise search again and again

settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

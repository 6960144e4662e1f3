from tests.dispatching.conftest import yard

__all__ = ["yard"]

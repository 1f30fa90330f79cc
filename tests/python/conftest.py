"""Python lacks the sanitizers' runtime, and a stray warning is a fault."""
import pytest


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "python":
            item.add_marker(pytest.mark.unsanitized)
            item.add_marker(pytest.mark.filterwarnings("error::btexp.BtexpWarning"))

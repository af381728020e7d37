import pytest

from tests.support.clients import stdio_agent


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    return tmp_path_factory.mktemp("workspace")


@pytest.fixture(scope="session")
def shared_store(tmp_path_factory):
    return {"CVM_DATA_DIR": tmp_path_factory.mktemp("shared")}


@pytest.fixture(scope="session")
def agent(workspace, shared_store):
    """One server at its default settings, for every test that need not stop it."""
    with stdio_agent(CVM_SANDBOX_PATHS=workspace, **shared_store) as agent:
        yield agent


@pytest.fixture(scope="session", params=["sqlite", "mongod"])
def store(request, shared_store):
    """The settings that choose a store. Tests share it, so each uses ids of its own."""
    if request.param == "sqlite":
        return shared_store
    return shared_store | {"MONGODB_URI": f"{request.getfixturevalue('mongod_uri')}/tools"}


@pytest.fixture(scope="session")
def pair(store, workspace):
    """Two servers on one store, one for each era of the protocol."""
    options = {"CVM_SANDBOX_PATHS": workspace, **store}
    with stdio_agent(**options) as modern, stdio_agent(mode="legacy", **options) as legacy:
        yield modern, legacy

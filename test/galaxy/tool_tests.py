"""Runs the tools' tests as galaxy-tool-test does, but uploads each file once, since an upload outlasts a test."""

import sys
from concurrent.futures import ThreadPoolExecutor

from galaxy.tool_util.verify import interactor

url, key, data, *tool_ids = sys.argv[1:]
galaxy = interactor.GalaxyInteractorApi(galaxy_url=url, master_api_key=key, api_key=key, test_data=[data])
history = galaxy.new_history(history_name="Tool tests")
tests = {tool_id: galaxy.get_tool_tests(tool_id) for tool_id in tool_ids}
files = {file["fname"]: file for (test,) in tests.values() for file in interactor.ToolTestDescription(test).test_data()}
interactor.stage_data_in_history(galaxy, tool_ids[0], files.values(), history)
interactor.stage_data_in_history = lambda *_, **__: None


def passes(tool_id: str) -> bool:
    try:
        interactor.verify_tool(
            tool_id, galaxy, test_history=history, no_history_cleanup=True, _tool_test_dicts=tests[tool_id]
        )
    except Exception as error:
        print(f"FAILED: {tool_id}: {error}", flush=True)
        return False
    print(f"passed: {tool_id}", flush=True)
    return True


with ThreadPoolExecutor(3) as pool:
    sys.exit(0 if all(list(pool.map(passes, tool_ids))) else 1)

from tests.console.conftest import console  # noqa: F401

ONE_SONAR = '[sonars]\nfitted = ["front"]\n'


def test_a_controller_that_needs_them_is_turned_off_with_the_reason(console):  # noqa: F811
    path = console.bench.store.config_path
    path.write_text(ONE_SONAR)
    refusal = console.post("settings", {"controller": "shared"}).json["error"]
    assert "no left or right sonar" in refusal and path.read_text() == ONE_SONAR
    path.write_text(ONE_SONAR + '[driving]\ncontroller = "shared"\n')
    console.bench.service.background.refresh().result()
    console.eventually(lambda: console.get("status").json["warnings"])
    status = console.get("status").json
    assert "no left or right sonar" in status["warnings"][0]
    assert status["model"] and status["controller"]["name"] != "shared"

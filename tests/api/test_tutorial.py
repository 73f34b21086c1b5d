"""docs/tutorial.md, followed as a newcomer would."""

import re
import subprocess

import pywellen


def test_the_tutorial_works_from_the_wheel(installed, project, tmp_path):
    """Each Python block goes into the file last named before it, and each command prints the lines shown."""
    page = (project / "docs/tutorial.md").read_text()
    blocks = list(re.finditer(r"(?s)```(python|console)\n(.*?)```", page))
    assert len(blocks) == 7
    for block in blocks:
        if block[1] == "python":
            with (tmp_path / re.findall(r"`(test_\w+\.py)`:", page[: block.start()])[-1]).open("a") as file:
                file.write(f"{block[2]}\n\n")
            continue
        command, *shown = block[2].splitlines()
        _, program, *arguments = command.split()
        done = subprocess.run([installed / program, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert [line for line in shown if line not in done.stdout] == [], done.stdout + done.stderr

    [path] = tmp_path.glob("build/sim/**/waves.vcd")
    variables = pywellen.Waveform(str(path)).all_vars()
    signals = {
        each.full_name: list(each.signal) for each in variables if each.full_name.startswith("ledverif.")
    }
    assert [level for _, level in signals["ledverif.mismatch"]] == [0]
    assert signals["ledverif.LED1_model"] == signals["ledverif.LED1_rtl"]
    assert round(signals["ledverif.LED1_rtl"][1][0] / 1e9) == 32
    pytest_run = [installed / "python", "-m", "pytest", "test_led.py", "-k", "step"]
    assert "3 passed" in subprocess.check_output(pytest_run, cwd=tmp_path, text=True)

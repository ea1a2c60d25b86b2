"""What a user is handed: help whose examples work, the demonstration, and what `make install` puts in place."""
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from harness import tree
from harness.gateway import Gateway, run_daemon
from harness.stp import Stp

ENVIRONMENT = {**os.environ, "PATH": f"{tree.BUILD}:{os.environ['PATH']}", "SPIRITS_BUILD": str(tree.BUILD)}
# Such an example shows how to reach a machine that the reader has, and is not run.
ELSEWHERE = re.compile(r"(-s|--server|--stp|--proxy|--scp|--gateway) (?!127\.0\.0\.1|sip:127\.0\.0\.1)\S*\.")


def run(*args, **options):
    done = subprocess.run(args, capture_output=True, text=True, timeout=120, **{"env": ENVIRONMENT, **options})
    assert done.returncode == 0, f"{args}\n{done.stdout}{done.stderr}"
    return done


def commands():
    listed = re.search(r"^Commands:\n(.*?)\n\n", tree.spirits("--help").stdout, re.M | re.S)[1]
    return re.findall(r"^  (\w+) ", listed, re.M)


def examples(*command):
    text = re.split(r"^Examples?:\n", run(*command, "--help").stdout, flags=re.M)[1]
    return [line.strip() for line in text.replace("\\\n", " ").splitlines() if line.strip()]


def type_in(line, folder):
    """`spirits watch` runs until it is interrupted, and has worked once it is ready."""
    options = {"cwd": folder, "env": {**ENVIRONMENT, "SPIRITS_PASSWORD": "wonder"}, "stdin": subprocess.DEVNULL}
    if not line.startswith("spirits watch"):
        run("bash", "-o", "pipefail", "-c", line, **options)
        return
    with subprocess.Popen(["bash", "-c", "exec " + line], stderr=subprocess.PIPE, text=True, **options) as watch:
        said = watch.stderr.readline()
        while said and "ready" not in said:
            print(said, end="")
            said = watch.stderr.readline()
        watch.terminate()
    assert said and watch.returncode == 0, line


def type_in_every_example(folder):
    lines = "role scf\nlist sip:team@example.net\n member 2025550161"
    lines += "\nscp-link listen 127.0.0.1 5900\nscp-link peer 127.0.0.1"
    users = "user alice\n password wonder\n allow * calls mobility control\n route-to *"
    with Stp(folder, address="127.0.0.1") as stp, stp.gateway(folder, lines, users=users, address="127.0.0.1"):
        for command in [("spirits-gw",), ("spirits",), *(("spirits", name) for name in commands())]:
            own = folder / "-".join(command)
            own.mkdir()
            local = [line for line in examples(*command) if not ELSEWHERE.search(line)]
            assert local, command
            for line in local:
                type_in(line, own)


@pytest.mark.once
def test_each_commands_examples_work_as_typed(tmp_path):
    """They use the usual ports of 127.0.0.1, so they run in a network namespace where those are ours."""
    unshare = [tree.program("unshare"), "--net", "--pid", "--fork", "--kill-child"] + ["-r"] * (os.geteuid() != 0)
    if subprocess.run([*unshare, "true"], capture_output=True).returncode:
        tree.absent("this user cannot make a network namespace")
    tree.program("osmo-stp")
    with_loopback = ["sh", "-c", '"$0" link set lo up && exec "$@"', tree.program("ip")]
    run(*unshare, *with_loopback, sys.executable, __file__, tmp_path)


def test_the_daemons_help_and_version_go_to_standard_output():
    assert run_daemon("--help").stdout.startswith("Usage: spirits-gw -c FILE")
    assert re.fullmatch(r"spirits-gw \d+\.\d+\.\d+\n", run_daemon("--version").stdout)
    assert "--frobnicate" in run_daemon("--frobnicate", status=2).stderr


def test_the_demonstration_notifies_inap_and_win_and_cleans_up(tmp_path):
    printed = run(tree.SOURCE / "contrib/demo", env={**ENVIRONMENT, "TMPDIR": str(tmp_path)}).stdout
    assert re.findall(r"^[\d:]{8}  (\w+)", printed, re.M) == "OCI OAI OCPB TAA TFSA TA TD REG UNREGMS".split()
    assert printed.count("\nNOTIFY sip:") == 1 and "</spirits-event>" in printed
    assert list(tmp_path.iterdir()) == []


def test_the_demonstration_takes_a_capture():
    printed = run(tree.SOURCE / "contrib/demo", tree.shared("captures/ansi_map_win.pcap")).stdout
    assert re.findall(r"^[\d:]{8}  (\w+) +4518", printed, re.M) == ["TAA", "TA", "TD"]


@pytest.mark.once
def test_getting_started_works_as_written(tmp_path):
    page = (tree.SOURCE / "docs/getting-started.md").read_text()
    run("bash", "-ec", re.search(r"^spirits sim .*\n.*", page, re.M)[0], cwd=tmp_path)
    gateway = Gateway(tmp_path)
    config = re.search(r"^spirits\n.*?(?=```)", page, re.M | re.S)[0].replace("127.0.0.1", gateway.address)
    gateway.config.write_text(f"line vty\n bind {gateway.address}\n{config}")
    watch = re.search(r"^spirits watch .*", page, re.M)[0].split() + ["--server", gateway.address, "--count", "4"]
    with gateway, subprocess.Popen([*watch, "--timeout", "30"], env={**ENVIRONMENT, "SPIRITS_PASSWORD": "wonder"},
                                   text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as watcher:
        assert any("ready" in line for line in watcher.stderr)
        gateway.feed(tmp_path / "calls.pcap")
        assert [line.split()[1] for line in watcher.stdout] == ["TAA", "TFSA", "TA", "TD"]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    run("make", "-s", "-C", tree.BUILD, "install-data", f"DESTDIR={root}", env={**ENVIRONMENT, "MAKEFLAGS": ""})
    return root


@pytest.mark.once
def test_man_pages_unit_and_completion_are_installed(installed):
    def only(name):
        path, = (path for path in installed.rglob(name) if path.is_file() and "doc" not in path.parts)
        return path

    for name in ("spirits.1", "spirits-gw.8", "spirits-gw.cfg.5"):
        assert run(tree.program("man"), "--warnings", "-l", only(name)).stderr == ""
    assert all(f".SS spirits {name}" in only("spirits.1").read_text() for name in commands())
    unit = only("spirits-gw.service").read_text()
    assert re.search(r"^ExecStart=/\S+/spirits-gw -c /\S*spirits-gw/spirits-gw.cfg$", unit, re.M)
    assert not re.search(r"^ *user ", only("spirits-gw.cfg").read_text(), re.M)

    def complete(*words):
        script = 'source "$0"; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _spirits "$1" "${!#}"; echo "${COMPREPLY[@]}"'
        return run("bash", "-c", script, only("spirits"), *words).stdout.split()
    assert complete("spirits", "") == commands()
    assert complete("spirits", "decode", "--js") == ["--json"]
    assert complete("spirits-gw", "--c") == ["--config", "--check"]


@pytest.mark.once
def test_the_release_archive_holds_every_file(tmp_path):
    if not (tree.SOURCE / ".git").exists():
        pytest.skip("this is no git checkout")
    tracked = run(tree.program("git"), "ls-files", cwd=tree.SOURCE).stdout.splitlines()
    run("make", "-s", "-C", tree.BUILD, "distdir", f"distdir={tmp_path}/dist", env={**ENVIRONMENT, "MAKEFLAGS": ""})
    assert [name for name in tracked if not name.startswith(".") and not (tmp_path / "dist" / name).exists()] == []


def test_the_package_is_built_with_the_libraries_that_the_quick_start_installs():
    def libraries(text):
        return set(re.findall(r"[\w.+-]+-dev\b", text)) - {"libc6-dev", "libcmocka-dev"}
    quickstart = re.search(r'\[build\]="(.*?)"', (tree.SOURCE / "contrib/quickstart").read_text(), re.S)[1]
    assert libraries((tree.SOURCE / "contrib/debian/control").read_text()) == libraries(quickstart)


@pytest.mark.once
def test_the_readme_lists_every_page_and_every_link_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
        return ["", *(re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings)]

    readme, pages = tree.SOURCE / "README.md", sorted(tree.SOURCE.glob("docs/*.md"))
    assert [page.name for page in pages if f"(docs/{page.name})" not in readme.read_text()] == []
    links = [(page.name, page.parent / (name or page.name), anchor) for page in [readme, *pages]
             for name, anchor in re.findall(r"\]\(([^:)#\s]*)#?([\w-]*)\)", page.read_text())]
    assert [link for link in links if not link[1].exists() or link[2] and link[2] not in anchors(link[1])] == []


if __name__ == "__main__":
    type_in_every_example(Path(sys.argv[1]))

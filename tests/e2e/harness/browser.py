"""Headless Chromium, driven through its DevTools pipe with real clicks and keys. It resolves no names."""
import base64
import itertools
import json
import os
import select
import subprocess
from pathlib import Path

from harness import tree
from harness.net import wait_for

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server", "--mute-audio",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.*", "--remote-debugging-pipe", "--lang=en-US",
         "--hide-scrollbars"]


class Browser:
    """`faults` holds the page's exceptions, and what its security policy refused."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.ids, self.received, self.session, self.faults = itertools.count(1), b"", None, []

    def __enter__(self):
        command = [tree.program("chromium"), *FLAGS, f"--user-data-dir={self.folder / 'chromium'}"]
        command += ["--no-sandbox"] if os.geteuid() == 0 else []
        with open(self.folder / "chromium.log", "w") as log:
            # It reads commands on descriptor 3, and answers on 4.
            self.process = subprocess.Popen(["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >&2', "sh", *command],
                                            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, bufsize=0)
        target = self.command("Target.createTarget", url="about:blank")["targetId"]
        self.session = self.command("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]
        self.command("Runtime.enable")
        self.command("Log.enable")
        return self

    def __exit__(self, *_):
        try:
            self.process.terminate()
            self.process.communicate(timeout=30)
        finally:
            self.process.kill()

    def _read(self):
        while b"\0" not in self.received:
            assert select.select([self.process.stdout], [], [], 120)[0], "Chromium does not answer"
            chunk = self.process.stdout.read(1 << 20)
            assert chunk, (self.folder / "chromium.log").read_text()
            self.received += chunk
        text, self.received = self.received.split(b"\0", 1)
        return json.loads(text)

    def command(self, method, **params):
        request = {"id": next(self.ids), "method": method, "params": params}
        self.process.stdin.write(json.dumps({**request, "sessionId": self.session} if self.session else request)
                                 .encode() + b"\0")
        while (message := self._read()).get("id") != request["id"]:
            if (message.get("method") == "Runtime.exceptionThrown" or
                    message.get("params", {}).get("entry", {}).get("source") == "security"):
                self.faults.append(message["params"])
        assert "result" in message, message
        return message["result"]

    def evaluate(self, expression):
        return self.command("Runtime.evaluate", expression=expression, returnByValue=True,
                            awaitPromise=True)["result"].get("value")

    def open(self, url):
        self.command("Page.navigate", url=url)

    def reload(self):
        """Returns once the new page has loaded: until then, input would still go to the old one."""
        self.command("Page.enable")
        self.command("Page.reload")
        while self._read().get("method") != "Page.loadEventFired":
            pass

    def resize(self, width, height):
        self.command("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1,
                     mobile=width < 600)

    def text(self, selector):
        """What the element shows, or None while it is not there."""
        return self.evaluate(f"(e => e?.checkVisibility() ? e.innerText : null)(document.querySelector({selector!r}))")

    def wait_text(self, selector, part=""):
        wait_for(lambda: (text := self.text(selector)) is not None and part in text, f"{part!r} in {selector}", 60)
        return self.text(selector)

    def settle(self):
        """Waits for the short animations."""
        self.evaluate("Promise.allSettled(document.getAnimations().filter(a => a.animationName).map(a => a.finished))")

    def _try_click(self, selector):
        """False if the page moved under the pointer. Such a click is swallowed."""
        self.settle()
        x, y = self.evaluate(f"""(e => {{
            window.guard?.abort();
            window.guard = new AbortController();
            window.hit = false;
            addEventListener("click", event => {{
                if (!event.isTrusted || (hit = e.contains(event.target))) return;
                event.preventDefault();
                event.stopPropagation();
            }}, {{capture: true, signal: guard.signal}});
            e.scrollIntoView({{block: "nearest"}});
            const box = e.getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2];
        }})(document.querySelector({selector!r}))""")
        for kind in ("mousePressed", "mouseReleased"):
            self.command("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)
        return self.evaluate("guard.abort(), hit")

    def click(self, selector):
        self.wait_text(selector)
        wait_for(lambda: self._try_click(selector), f"a click to land on {selector}", 60)

    def type(self, selector, text):
        self.click(selector)
        self.evaluate("document.activeElement.select()")
        self.command("Input.insertText", text=text)

    def screenshot(self, path):
        self.settle()
        Path(path).write_bytes(base64.b64decode(self.command("Page.captureScreenshot")["data"]))

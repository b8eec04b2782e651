import os
import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def served(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


@pytest.fixture
def faults():
    """A function that opens a page in Chromium and returns what is wrong with it."""
    names = [os.environ.get("AAM_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        (pytest.fail if os.environ.get("AAM_REQUIRE_BROWSER") else pytest.skip)("no Chromium")
    from playwright.sync_api import sync_playwright

    def inspect(file):
        found = []
        page = browser.new_page()
        with served(file.parent) as home:

            def route(request):
                if request.request.url.startswith(home):
                    return request.continue_()
                found.append(f"outside request: {request.request.url}")
                return request.abort()

            page.route("**/*", route)
            page.on("pageerror", lambda error: found.append(f"JavaScript error: {error}"))
            page.on("response", lambda r: r.ok or found.append(f"{r.status}: {r.url}"))
            page.goto(home + file.name, wait_until="networkidle")
            page.evaluate("async () => { await window.MathJax?.startup?.promise }")
            for fault, selector in {
                "mathematics not rendered": ".math:not(:has(mjx-container))",
                "mathematics error": "mjx-merror, mjx-mtext[style*='red']",
                "stray output": ".output.stderr, .output.traceback",
            }.items():
                found += [f"{fault}: {text}" for text in page.locator(selector).all_text_contents()]
            page.close()
        return found

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield inspect
        browser.close()

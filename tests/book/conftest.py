import os
import shutil
import threading
from contextlib import contextmanager
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
SCREENS = {
    "desktop": {"viewport": {"width": 1280, "height": 900}},
    "phone": {"viewport": {"width": 390, "height": 800}},
    "touch": {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True},
}
SUB_PATH = "/~teacher/course/"  # every site is served from here, as on a shared host
LINKS = "[...new Set([...document.querySelectorAll('a[href]')].map(a => a.getAttribute('href')))]"
# Whatever passes the right edge of the screen, unless it is in a box that scrolls sideways.
CUT_OFF = """() => {
  const scrolls = e => e.tagName != 'ARTICLE' &&
    (['auto', 'scroll'].includes(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
  const parts = 'p, img, table, pre, mjx-container, dt, input, output';
  return [...document.querySelectorAll(`article :is(${parts})`)]
    .filter(e => e.getBoundingClientRect().right > innerWidth + 1 && !scrolls(e.parentElement))
    .map(e => e.outerHTML.slice(0, 200));
}"""
# The page has heard of its new size, and its sidebars have stopped sliding.
SETTLED = """async () => {
  await new Promise(requestAnimationFrame);
  const sliding = document.getAnimations().filter(a => a instanceof CSSTransition);
  await Promise.allSettled(sliding.map(a => a.finished));
}"""


class Handler(SimpleHTTPRequestHandler):
    def send_head(self):
        if not self.path.startswith(SUB_PATH):
            return self.send_error(404)
        self.path = self.path.removeprefix(SUB_PATH[:-1])
        return super().send_head()

    def log_message(self, *_):
        pass


@contextmanager
def served(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        finally:
            server.shutdown()


@pytest.fixture(scope="module")
def visit():
    """A context that opens a page in Chromium, and gives it with a growing list of its faults.

    `page.requested` lists the site's files that the page and its workers have asked for.
    """
    names = [os.environ.get("AAM_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        (pytest.fail if os.environ.get("AAM_REQUIRE_BROWSER") else pytest.skip)("no Chromium")
    from playwright.sync_api import sync_playwright

    @contextmanager
    def opened(file, screen="desktop", from_disk=False):
        found = []
        with served(file.parent) as home, browser.new_page(**SCREENS[screen]) as page:
            home, page.requested = f"{file.parent.resolve().as_uri()}/" if from_disk else home, []

            def route(request):
                if request.request.url.startswith(home):
                    page.requested.append(urlsplit(request.request.url.removeprefix(home)).path)
                    return request.continue_()
                found.append(f"outside request: {request.request.url}")
                return request.abort()

            page.route("**/*", route)
            page.on("pageerror", lambda error: found.append(f"JavaScript error: {error}"))
            page.on("response", lambda r: r.ok or found.append(f"{r.status}: {r.url}"))
            page.goto(home + file.name, wait_until="networkidle")
            page.evaluate("async () => { await window.MathJax?.startup?.promise }")
            yield page, found

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield opened
        browser.close()


@pytest.fixture
def faults(visit):
    """A function that returns what is wrong with a page, once everything folded is open.

    The page loads on `screen`, and is then laid out again for each of the `others`. Loading and
    typesetting take nearly all of the time, and give the same content at any width.
    """

    def inspect(file, screen="desktop", *others):
        with visit(file, screen) as (page, found):
            page.evaluate(
                "document.querySelectorAll('article details').forEach(d => d.open = true)"
            )
            warnings = ".output.stderr, .output.traceback, .output:text-matches('Warning')"
            for fault, selector in {
                "mathematics not rendered": ".math:not(:has(mjx-container))",
                "mathematics error": "mjx-merror, mjx-mtext[style*='red']",
                "stray output": warnings,
            }.items():
                found += [f"{fault}: {text}" for text in page.locator(selector).all_text_contents()]
            found += [f"too wide: {text}" for text in page.evaluate(CUT_OFF)]
            for other in others:
                page.set_viewport_size(SCREENS[other]["viewport"])
                page.evaluate(SETTLED)
                found += [f"too wide: on a {other}, {text}" for text in page.evaluate(CUT_OFF)]
            found += [f"broken link: {to}" for to in page.evaluate(LINKS) if _broken(file, to)]
        return found

    return inspect


def _broken(file, address):
    """Whether a link within the site leads nowhere. Links to other sites are not followed."""
    parts = urlsplit(address)
    if parts.scheme:
        return False
    target = file.parent / unquote(parts.path) if parts.path else file
    if not target.is_file():
        return True
    return bool(parts.fragment) and f'id="{unquote(parts.fragment)}"' not in _text(target)


@cache
def _text(file):
    return file.read_text(encoding="utf-8")

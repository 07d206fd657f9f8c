"""axe-core's findings on a page."""

from axe_playwright_python.base import AXE_SCRIPT

# Only the faults leave the browser: the whole report is slow to copy out.
RUN = """part => axe.run(part || document, {resultTypes: ['violations']})
    .then(report => report.violations.map(fault => `${fault.id} at ${fault.nodes[0].target}`))"""


def violations(page, part=None):
    page.evaluate(f"{AXE_SCRIPT}\n;null")
    return page.evaluate(RUN, part)

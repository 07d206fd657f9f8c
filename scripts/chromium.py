"""Print the path of a Chromium for the browser tests, installing one if there is none. Exit 1 if that fails."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

# The headless shell first: with no windows of its own to draw, it takes half the processor time.
DEBIAN_PACKAGES = ("chromium-headless-shell", "chromium")
NAMES = (*DEBIAN_PACKAGES, "chromium-browser", "google-chrome", "google-chrome-stable")
MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"


def find() -> str | None:
    for name in (os.environ.get("DCV_CHROMIUM", ""), *NAMES, MAC_CHROME):
        if name and (path := shutil.which(name)):
            return path
    with sync_playwright() as playwright:
        downloaded = playwright.chromium.executable_path
    return downloaded if Path(downloaded).exists() else None


def installers() -> list[list[str]]:
    commands = [[sys.executable, "-m", "playwright", "install", "chromium"]]
    if os.geteuid() == 0 and shutil.which("apt-get"):
        apt = "apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qqy --no-install-recommends"
        commands[:0] = [["sh", "-c", f"{apt} {package} fonts-liberation"] for package in DEBIAN_PACKAGES]
    return commands


def main() -> int:
    path = find()
    for command in installers():
        if path:
            break
        print("Installing Chromium ...", file=sys.stderr)
        subprocess.run(command, stdout=sys.stderr, check=False)
        path = find()
    if path:
        print(path)
    return 0 if path else 1


if __name__ == "__main__":
    sys.exit(main())
